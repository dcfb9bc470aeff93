"""The start of an analysis: observed minus computed, less what file, cut-off and user rule out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.delay.records import ModelledDelays
from estimation.errors import InputError
from estimation.formats.sessions.records import FLAGGED_BY_ANALYST, ClockBreak, Session
from estimation.session.analysis import SIGNS, Analysis, Break
from estimation.session.decisions import CABLE_DECISIONS
from estimation.session.edits import Edits, ExternalZwd
from estimation.session.noise import Noise
from estimation.session.settings import Settings
from estimation.units import SPEED_OF_LIGHT_M_PER_S

FEWEST_OBSERVATIONS = 8
"""For a solution: an Intensive on one baseline has six parameters."""
_LONGEST_DAYS = 3
"""Of a session. One quadratic does not describe a clock for longer."""
_SAME_BREAK = np.timedelta64(15, "m")
"""Breaks this close are one: an analyst gives the time to within a few scans."""


def screen(
    session: Session,
    delays: ModelledDelays,
    settings: Settings,
    edits: Edits,
    external_zwd: Sequence[ExternalZwd] = (),
) -> Analysis:
    observations, names = session.observations, [station.name for station in session.stations]
    value_m, sigma_m = observed_minus_computed_m(session, delays, settings)
    analysis = Analysis(
        session,
        delays,
        settings,
        edits,
        tuple(external_zwd),
        value_m,
        sigma_m,
        reason=observations.rejection,
        noise=Noise.from_settings(settings, names),
        reference_clock=0,
        screened=observations.rejection == "",
        notices=(*session.notices, *delays.notices, *_unknown_names(session, settings)),
    )
    analysis = _with_station_edits(_ruled_out(analysis))
    check_solvable(analysis)
    breaks = [*_breaks(analysis, edits.added_breaks, "user")]
    breaks += [
        found for found in _breaks(analysis, session.clock_breaks, "file") if not is_vetoed(analysis, found)
    ]
    return with_reference_clock(replace(analysis, breaks=tuple(breaks), screened=analysis.used))


def observed_minus_computed_m(
    session: Session, delays: ModelledDelays, settings: Settings
) -> tuple[Floats, Floats]:
    """With its sigma."""
    observations = session.observations
    cable_s = 0.0 if settings.cable == "off" else observations.cable_s @ SIGNS
    delay_s = observations.group_delay_s + cable_s - observations.ionosphere_s
    sigma_s = np.hypot(observations.group_delay_sigma_s, observations.ionosphere_sigma_s)
    return (delay_s - delays.delay_s) * SPEED_OF_LIGHT_M_PER_S, sigma_s * SPEED_OF_LIGHT_M_PER_S


def check_solvable(analysis: Analysis) -> None:
    n_used = int(analysis.used.sum())
    if n_used < FEWEST_OBSERVATIONS:
        reasons, counts = np.unique(analysis.reason[~analysis.used], return_counts=True)
        commonest = (
            f" The commonest reason for the others: {reasons[counts.argmax()]}." if len(counts) else ""
        )
        raise InputError(f"Only {n_used} of {len(analysis.used)} observations can be used.{commonest}")
    span_days = float(np.ptp(analysis.time))
    if span_days > _LONGEST_DAYS:
        raise InputError(f"The observations span {span_days:.1f} days; a session may span {_LONGEST_DAYS}.")


def with_reference_clock(analysis: Analysis) -> Analysis:
    """The settings' choice, else the file's, else the station with most observations."""
    taking_part = {analysis.names[station]: int(station) for station in analysis.stations}
    wanted = analysis.settings.reference_clock
    if wanted and wanted not in taking_part:
        raise InputError(
            f"The reference clock {wanted} has no usable observation. Choose from {', '.join(taking_part)}."
        )
    busiest = int(analysis.count_by_station(analysis.used).argmax())
    return replace(
        analysis, reference_clock=taking_part.get(wanted or analysis.session.reference_clock or "", busiest)
    )


def is_vetoed(analysis: Analysis, candidate: Break) -> bool:
    """Whether the user removed a break there."""
    return any(
        removed.station == analysis.names[candidate.station]
        and abs(removed.epoch - candidate.epoch) <= _SAME_BREAK
        for removed in analysis.edits.removed_breaks
    )


def restored_rows(analysis: Analysis) -> Bools:
    return np.isin(np.arange(len(analysis.reason)), list(analysis.edits.restored))


def only_flagged(analysis: Analysis) -> Bools:
    """The observations against which nothing stands but the flag of the file's analyst."""
    flagged = analysis.reason == FLAGGED_BY_ANALYST
    return np.asarray(flagged & _ruled_out(replace(analysis, reason=np.where(flagged, "", "other"))).used)


def with_cable_factor(analysis: Analysis, name: str, factor: float, cause: str) -> Analysis:
    """The analysis with one station's cable calibration applied `factor` times."""
    present = analysis.cable_factors.get(name, float(analysis.settings.cable != "off"))
    at_station = analysis.pairs == analysis.names.index(name)
    cable_m = (analysis.session.observations.cable_s * at_station) @ SIGNS * SPEED_OF_LIGHT_M_PER_S
    kind, words = CABLE_DECISIONS[factor]
    return replace(
        analysis,
        value_m=analysis.value_m + (factor - present) * cable_m,
        cable_factors={**analysis.cable_factors, name: factor},
    ).deciding(name, f"{words} {cause}.", kind)


def _with_station_edits(analysis: Analysis) -> Analysis:
    for name, factor in analysis.edits.cable_factors.items():
        if factor not in CABLE_DECISIONS:
            raise InputError(f"The factor on the cable calibration of {name} must be 1, 0 or −1.")
        if name in analysis.names:
            analysis = with_cable_factor(analysis, name, float(factor), "a hand edit says so")
    for name in sorted(analysis.edits.ignored_weather.intersection(analysis.names)):
        analysis = analysis.deciding(
            name, "Its weather readings are not used: a hand edit says so.", "weather_ignored"
        )
    return analysis


def _ruled_out(analysis: Analysis) -> Analysis:
    cutoff_deg = analysis.settings.elevation_cutoff_deg
    low = np.degrees(analysis.delays.elevation_rad.min(axis=1)) < cutoff_deg
    analysis = _apply_edits(analysis.rejecting(low, f"below {cutoff_deg:g}° elevation"))
    return analysis.rejecting(~np.isfinite(analysis.value_m + analysis.sigma_m), "no usable delay")


def _breaks(analysis: Analysis, breaks: Sequence[ClockBreak], origin: Literal["file", "user"]) -> list[Break]:
    return [
        Break(analysis.names.index(b.station), b.epoch, origin) for b in breaks if b.station in analysis.names
    ]


def _apply_edits(analysis: Analysis) -> Analysis:
    edits, session = analysis.edits, analysis.session
    if edits == Edits():
        return analysis
    analysis = replace(analysis, reason=np.where(restored_rows(analysis), "", analysis.reason))
    rejected = np.isin(np.arange(len(analysis.reason)), list(edits.rejected))
    analysis = analysis.rejecting(rejected, "rejected by hand")
    names = np.array(analysis.names)[analysis.pairs]
    first, second = np.isin(names, list(edits.excluded_stations)).T
    analysis = analysis.rejecting(first | second, "station excluded by hand")
    for baseline in edits.excluded_baselines:
        first, second = np.isin(names, baseline).T
        analysis = analysis.rejecting(first & second, "baseline excluded by hand")
    excluded = np.array([source.name in edits.excluded_sources for source in session.sources])
    return analysis.rejecting(excluded[session.observations.source], "source excluded by hand")


def _unknown_names(session: Session, settings: Settings) -> list[str]:
    """Settings may serve many sessions, so a list may name absent stations, but should name a present one."""
    stations, sources = {s.name for s in session.stations}, {s.name for s in session.sources}
    return [
        f"The setting {key} names nothing in this session, and has no effect."
        for key, present in [
            ("zwd_psd_by_station", stations),
            ("clock_psd_by_station", stations),
            ("coordinate_psd_by_station", stations),
            ("datum_stations", stations),
            ("datum_sources", sources),
        ]
        if getattr(settings, key) and present.isdisjoint(getattr(settings, key))
    ]
