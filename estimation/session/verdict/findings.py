"""All findings on a solution, in one ranking."""

from collections.abc import Sequence

from estimation.filters.problem import Estimate
from estimation.findings import SESSION, Finding, ranked
from estimation.session.geodetic_results import Frame
from estimation.session.parameters.model import Model
from estimation.session.solution import EarthOrientation, StationResult
from estimation.session.verdict.axis_offsets import axis_offset_findings
from estimation.session.verdict.earth_orientation import orientation_findings
from estimation.session.verdict.instruments import instrument_findings
from estimation.session.verdict.positions import position_findings
from estimation.session.verdict.wet_delays import wet_delay_findings


def findings_on(
    frame: Frame,
    model: Model,
    estimate: Estimate,
    stations: Sequence[StationResult],
    eop: EarthOrientation,
    poor_because: Sequence[str],
) -> tuple[Finding, ...]:
    """The worst first. Within a severity, what concerns most of the result comes first."""
    analysis = frame.adjustment.equations.analysis
    on_stations = [
        *analysis.findings,
        *axis_offset_findings(frame, model, estimate),
        *position_findings(frame),
        *wet_delay_findings(analysis, stations),
        *instrument_findings(analysis),
    ]
    faulty = {finding.subject for finding in on_stations if finding.severity == "error"}
    return ranked(
        [
            *(Finding("error", SESSION, f"This solution is poor: {reason}") for reason in poor_because),
            *orientation_findings(frame, eop, [each.name for each in stations if each.name in faulty]),
            *on_stations,
            *analysis.delays.findings,
        ]
    )
