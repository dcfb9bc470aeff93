"""An estimate in the user's terms."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.filters.problem import Estimate
from estimation.findings import Finding
from estimation.session.analysis import Analysis
from estimation.session.geodetic_results import Frame, realise_frame
from estimation.session.orientation import best_orientation, free_orientation
from estimation.session.parameters.clocks import break_label, estimable_breaks
from estimation.session.parameters.kinds import Family, Kind
from estimation.session.parameters.loading import loading_vectors
from estimation.session.parameters.model import Model
from estimation.session.quality import reasons_for_doubt, weighted_rms
from estimation.session.solution import EstimatedBreak, Residuals, Solution, StationResult
from estimation.session.verdict.findings import findings_on
from estimation.timeseries import Series
from estimation.units import PS_PER_M

_REACH_DAYS = 15 / 1440
"""How far from a station's used scans its series go on."""


def assemble(analysis: Analysis, model: Model, estimate: Estimate, timing_s: Mapping[str, float]) -> Solution:
    frame, residuals = realise_frame(analysis, model, estimate), _residuals(analysis, estimate)
    epochs = analysis.session.observations.epoch[analysis.used]
    n_determined = np.vdot(estimate.covariance, estimate.normal.matrix)
    chi_square_per_dof = estimate.chi_square / max(model.problem.used.sum() - n_determined, 1)
    stations = tuple(
        _station(analysis, model, estimate, frame, residuals, i) for i in range(len(analysis.stations))
    )
    eop, covariance_m2 = best_orientation(frame, model, estimate), frame.adjustment.position_covariance_m2
    poor_because = reasons_for_doubt(analysis, residuals, covariance_m2)
    findings = findings_on(frame, model, estimate, stations, eop, poor_because)
    return Solution(
        session=analysis.session.name,
        estimator=analysis.settings.estimator,
        settings=analysis.settings.model_dump(mode="json"),
        start=epochs.min(),
        end=epochs.max(),
        epoch=analysis.delays.apriori.epoch,
        stations=stations,
        position_covariance_m2=covariance_m2,
        constants=replace(frame.constants, loading_vectors=loading_vectors(model, estimate.normal)),
        eop=eop,
        residuals=residuals,
        wrms_ps=_wrms_ps(residuals, analysis.used),
        chi_square_per_dof=float(chi_square_per_dof),
        reference_clock=analysis.names[analysis.reference_clock],
        clock_breaks=_breaks(analysis, model, estimate),
        external_bias_mm={
            model.constants[i].owner: (estimate.constant[i] * 1000, estimate.covariance[i, i] ** 0.5 * 1000)
            for i in model.constants_of(Kind.EXTERNAL_BIAS)
        },
        decisions=analysis.decisions,
        poor_because=poor_because,
        notices=_notices(analysis, model, frame, findings[len(poor_because) :]),
        models=analysis.delays.models,
        references=analysis.delays.references,
        timing_s=timing_s,
        findings=findings,
        free_eop=free_orientation(frame, model, estimate),
        eop_predicted=analysis.delays.apriori.iers.predicted,
    )


def _notices(analysis: Analysis, model: Model, frame: Frame, findings: Sequence[Finding]) -> tuple[str, ...]:
    """The findings' texts come first, for programs that know only notices."""
    misfits = (f"{analysis.names[i]} is left out of the datum: {why}." for i, why in frame.misfits.items())
    texts = (finding.text for finding in findings)
    return tuple(dict.fromkeys([*texts, *analysis.notices, *misfits, *_external_notices(analysis, model)]))


def _wrms_ps(residuals: Residuals, rows: Bools) -> float:
    return weighted_rms(residuals.residual_ps[rows], residuals.sigma_ps[rows])


def _residuals(analysis: Analysis, estimate: Estimate) -> Residuals:
    observations = analysis.session.observations
    known = np.isfinite(analysis.value_m) & np.isin(analysis.pairs, analysis.stations).all(axis=1)
    known &= np.abs(analysis.days(observations.epoch) - analysis.time) < _REACH_DAYS
    return Residuals(
        epoch=observations.epoch,
        station=np.array(analysis.names)[analysis.pairs],
        source=np.array([source.name for source in analysis.session.sources])[observations.source],
        scan=observations.scan,
        elevation_deg=np.degrees(analysis.delays.elevation_rad),
        residual_ps=np.where(known, estimate.residual[: len(known)] * PS_PER_M, np.nan),
        sigma_ps=np.where(np.isfinite(analysis.sigma_m), analysis.noise_m * PS_PER_M, np.nan),
        used=analysis.used,
        reason=analysis.reason,
    )


def _station(
    analysis: Analysis, model: Model, estimate: Estimate, frame: Frame, residuals: Residuals, place: int
) -> StationResult:
    station = int(analysis.stations[place])
    apriori_m, rows = analysis.delays.apriori.station_position_m[station], analysis.involving(station)
    return StationResult(
        name=analysis.names[station],
        position_m=apriori_m + frame.adjustment.shift_m[place],
        apriori_position_m=apriori_m,
        in_datum=station in frame.datum and analysis.settings.coordinates != "fixed",
        n_observations=int(rows.sum()),
        n_used=int((rows & analysis.used).sum()),
        wrms_ps=_wrms_ps(residuals, rows & analysis.used),
        series=_series(analysis, model, estimate, station),
        noise=analysis.noise.at(station),
        cdp=analysis.session.stations[station].cdp,
        domes=analysis.session.stations[station].domes,
        ivs_code=analysis.session.stations[station].ivs_code,
    )


def _series(analysis: Analysis, model: Model, estimate: Estimate, station: int) -> dict[str, Series]:
    rows, ends = np.nonzero(analysis.pairs == station)
    used_time = np.unique(analysis.time[rows[analysis.used[rows]]])
    epoch, first = np.unique(analysis.session.observations.epoch[rows], return_index=True)
    time = analysis.days(epoch)
    near = np.searchsorted(used_time, time - _REACH_DAYS) < np.searchsorted(used_time, time + _REACH_DAYS)
    near &= time == analysis.time[rows[first]]
    epoch, scans = epoch[near], (rows[first[near]], ends[first[near]])
    own = {i: kind for i, (kind, owner) in enumerate(model.processes) if owner == analysis.names[station]}

    def given(values: Floats) -> Series:
        return Series(epoch, values, np.full(len(epoch), np.nan))

    def estimated(kind: Kind, apriori: float = 0.0) -> Series:
        """The sum of the series' processes. Their sigmas join as if independent, which errs upwards."""
        scale = PS_PER_M if kind.family is Family.CLOCK else 1000
        parts = [i for i, each in own.items() if each.series == kind.series]
        place = np.ix_(model.problem.epoch_index[scans[0]], np.array(parts, dtype=np.intp))
        sigma = np.linalg.norm(estimate.state_sigma[place], axis=1)
        return Series(epoch, (apriori + estimate.state[place].sum(axis=1)) * scale, sigma * scale)

    delays, zwd, held_mm = analysis.delays, estimated(Kind.ZWD), model.held_zwd_m[scans] * 1000
    free = np.isnan(held_mm)
    always = {
        "zwd_mm": Series(epoch, np.where(free, zwd.value, held_mm), zwd.sigma * free),
        "zhd_mm": given(delays.zenith_hydrostatic_m[scans] * 1000),
        "pressure_hpa": given(delays.pressure_hpa[scans]),
        "temperature_c": given(delays.temperature_c[scans]),
        "north_gradient_mm": estimated(Kind.NORTH_GRADIENT, delays.apriori_gradient_m[station, 0]),
        "east_gradient_mm": estimated(Kind.EAST_GRADIENT, delays.apriori_gradient_m[station, 1]),
        "clock_ps": estimated(Kind.CLOCK),
    }
    return always | {
        kind.series: estimated(kind) for kind in own.values() if kind.series not in ("", *always)
    }


def _breaks(analysis: Analysis, model: Model, estimate: Estimate) -> tuple[EstimatedBreak, ...]:
    breaks = []
    for found in estimable_breaks(analysis):
        label = break_label(analysis, found)
        size_m, sigma_m = model.break_size_m(estimate, label)
        name = analysis.names[found.station]
        breaks.append(
            EstimatedBreak(
                name, found.epoch, size_m * PS_PER_M / 1000, sigma_m * PS_PER_M / 1000, found.origin
            )
        )
    return tuple(breaks)


def _external_notices(analysis: Analysis, model: Model) -> list[str]:
    if analysis.settings.external_zwd == "off":
        return []
    held = {analysis.names[station] for station in np.unique(analysis.pairs[np.isfinite(model.held_zwd_m)])}
    used = sorted(held | {model.constants[i].owner for i in model.constants_of(Kind.EXTERNAL_BIAS)})
    if not used:
        return ["No external wet delays overlap this session, so it was solved without them."]
    return [f"External wet delays ({analysis.settings.external_zwd}): {', '.join(used)}."]
