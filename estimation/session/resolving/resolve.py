"""A session with its ambiguities resolved and its ionosphere computed, as an analyst would hand it on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimation.arrays import Bools, Ints, Texts
from estimation.delay.records import ModelledDelays
from estimation.epochs import iso_text
from estimation.errors import InputError
from estimation.findings import SESSION, Finding
from estimation.formats.sessions import rules
from estimation.formats.sessions.records import Band, ClockBreak, Fringes, Session, Source
from estimation.reference.apriori_positions import is_placed
from estimation.session.resolving.counts import count_ambiguities
from estimation.session.resolving.ionosphere import (
    EffectiveFrequencies,
    effective_frequencies,
    ionosphere_s,
    ionosphere_sigma_s,
)
from estimation.session.resolving.network import Network
from estimation.session.resolving.records import BELOW_HORIZON, NO_POSITION, TOO_FEW_SCANS, UNRESOLVED
from estimation.session.resolving.unwrapping import Jump, Unwrapped
from estimation.session.solution import Decision

SUBJECT = "Ambiguities"

_LEAST_NEAR_TREND = 0.7
"""The share of a station's, baseline's or source's delays that must lie near the trend. Random ones give
0.5."""
_FEWEST_TO_JUDGE = 8
_FEWEST_SCANS = 3
"""For a station: any two delays fit a clock's offset and rate, whatever their ambiguities."""


@dataclass(frozen=True)
class Resolution:
    session: Session
    counts: Mapping[str, Ints]
    """The spacings that were added to each group delay, by band."""
    clock_breaks: tuple[ClockBreak, ...]
    """Those large enough to matter for the ambiguities."""
    decisions: tuple[Decision, ...]
    findings: tuple[Finding, ...]


def resolve(session: Session, delays: ModelledDelays, *, legacy_sidebands: bool = False) -> Resolution:
    """From the correlator's observables alone: nothing that an analyst left in the file is used."""
    fringes = session.fringes
    if fringes is None:
        raise InputError(
            f"{session.name} cannot be resolved afresh: that takes a vgosDB with each band's GroupDelay "
            "and AmbigSize."
        )
    bands = fringes.bands
    frequencies = [
        effective_frequencies(b, legacy_sidebands=legacy_sidebands) for b in bands if len(bands) > 1
    ]
    rejection = _unusable(session, delays, bands)
    network = Network.of(session, rejection == "")
    unwrapped = count_ambiguities(network, bands, delays)
    counts = {}
    decisions: list[Decision] = []
    findings = [*_missing_data(session, fringes, frequencies), *_missing_positions(session, delays)]
    for band, result in zip(bands, unwrapped, strict=True):
        counts[band.name] = np.zeros(len(rejection), dtype=int)
        counts[band.name][network.rows] = result.count
        unresolved = ~result.resolved
        for name, rows in _random_groups(session, network, result.near_trend):
            unresolved |= rows
            text = (
                f"The ambiguities of {name} cannot be resolved in {band.name} band: only "
                f"{result.near_trend[rows].sum()} of its {rows.sum()} delays lie near a whole spacing. They "
                "are left out. See the correlator's report, and check the a priori position."
            )
            findings.append(Finding("warning", name, text))
        rejected = np.isin(np.arange(len(rejection)), network.rows[unresolved]) & (rejection == "")
        rejection = np.where(rejected, f"{UNRESOLVED} in {band.name} band", rejection)
        decisions.append(_summary(band, network, result, int(unresolved.sum())))
    decisions += [_band_jump(session, network, jump) for result in unwrapped[1:] for jump in result.jumps]
    return Resolution(
        _with_positions(_with_delays(session, fringes, counts, frequencies, rejection), delays),
        counts,
        tuple(_clock_break(session, network, jump) for jump in unwrapped[0].jumps),
        tuple(decisions),
        tuple(findings),
    )


def _unusable(session: Session, delays: ModelledDelays, bands: Sequence[Band]) -> Texts:
    observations = session.observations
    stations, sources = (
        np.array([each.name in delays.unplaced for each in things])
        for things in (session.stations, session.sources)
    )
    unplaced = stations[observations.station].any(axis=1) | sources[observations.source]
    rejection = np.where(unplaced, NO_POSITION, rules.fringe_rejection(bands))
    rejection = np.where((rejection == "") & (delays.elevation_rad.min(axis=1) < 0), BELOW_HORIZON, rejection)
    for station in range(len(session.stations)):
        own = (rejection == "") & (observations.station == station).any(axis=1)
        if len(np.unique(observations.scan[own])) < _FEWEST_SCANS:
            rejection = np.where(own, TOO_FEW_SCANS, rejection)
    if not np.any(rejection == ""):
        reasons, counts = np.unique(rejection, return_counts=True)
        raise InputError(f"No observation can be resolved. The commonest reason: {reasons[counts.argmax()]}.")
    return rejection


def _random_groups(session: Session, network: Network, near_trend: Bools) -> Iterator[tuple[str, Bools]]:
    """Stations, baselines and sources whose delays fall anywhere within a spacing, the worst first."""
    names = [station.name for station in session.stations]
    baseline = network.pairs.min(axis=1) * len(names) + network.pairs.max(axis=1)
    source = session.observations.source[network.rows]
    left = np.ones(len(network), dtype=bool)
    for member, name_of in (
        (network.pairs, names.__getitem__),
        (baseline[:, None], lambda number: "–".join(names[each] for each in divmod(number, len(names)))),
        (source[:, None], lambda number: session.sources[number].name),
    ):
        while left.any():
            total = np.bincount(member[left].ravel())
            near = np.bincount(member[left & near_trend].ravel(), minlength=len(total))
            share = np.where(total >= _FEWEST_TO_JUDGE, near / total.clip(min=1), 1)
            if share.min() >= _LEAST_NEAR_TREND:
                break
            rows = left & (member == share.argmin()).any(axis=1)
            left = left & ~rows
            yield name_of(int(share.argmin())), rows


def _with_delays(
    session: Session,
    fringes: Fringes,
    counts: Mapping[str, Ints],
    frequencies: Sequence[EffectiveFrequencies],
    rejection: Texts,
) -> Session:
    main = fringes.bands[0]
    delay_s = [band.full_delay_s(counts[band.name]) for band in fringes.bands]
    correction_s = sigma_s = np.zeros(len(rejection))
    if frequencies:
        x_mhz, s_mhz = (each.group_mhz for each in frequencies)
        x_sigma_s, s_sigma_s = (band.group_delay_sigma_s for band in fringes.bands)
        correction_s = ionosphere_s(delay_s[0], delay_s[1], x_mhz, s_mhz)
        sigma_s = ionosphere_sigma_s(x_sigma_s, s_sigma_s, x_mhz, s_mhz)
    known = np.isfinite(correction_s + sigma_s) & ~np.isin(
        rejection, [rules.NO_S_BAND, rules.BAD_S_BAND_FRINGES]
    )
    observations = replace(
        session.observations,
        group_delay_s=np.where(rejection == NO_POSITION, np.nan, delay_s[0]),
        group_delay_sigma_s=main.group_delay_sigma_s,
        ionosphere_s=np.where(known, correction_s, 0),
        ionosphere_sigma_s=np.where(known, sigma_s, 0),
        cable_s=fringes.cable_s,
        rejection=rejection,
    )
    analysts = (rules.CABLE_SWITCHED_OFF, rules.NO_IONOSPHERE_NOTICE)
    notices = tuple(notice for notice in session.notices if not notice.startswith(analysts))
    return replace(
        session,
        observations=observations,
        clock_breaks=(),
        reference_clock=None,
        notices=notices,
        fringes=replace(
            fringes, bands=tuple(replace(band, count=counts[band.name]) for band in fringes.bands)
        ),
        resolved=True,
    )


def _with_positions(session: Session, delays: ModelledDelays) -> Session:
    """What the file does not place stands where the delay model put it."""
    apriori = delays.apriori
    stations = zip(
        session.stations, apriori.station_position_m, apriori.mount, apriori.axis_offset_m, strict=True
    )
    sources = zip(session.sources, apriori.source_position_rad.tolist(), strict=True)
    return replace(
        session,
        stations=tuple(
            each
            if is_placed(each)
            else replace(each, position_m=position_m, mount=mount, axis_offset_m=offset_m)
            for each, position_m, mount, offset_m in stations
        ),
        sources=tuple(
            each if is_placed(each) else Source(each.name, ra_rad, dec_rad, each.iers_name)
            for each, (ra_rad, dec_rad) in sources
        ),
    )


def _clock_break(session: Session, network: Network, jump: Jump) -> ClockBreak:
    """Halfway between the station's scans."""
    rows, _ = network.at_station[jump.station]
    after = np.searchsorted(network.scan[rows], jump.scan)
    before_epoch, after_epoch = network.epoch[rows[after - 1 : after + 1]]
    seconds = (after_epoch - before_epoch) // np.timedelta64(2, "s")
    return ClockBreak(session.stations[jump.station].name, after_epoch - np.timedelta64(seconds, "s"))


def _band_jump(session: Session, network: Network, jump: Jump) -> Decision:
    found = _clock_break(session, network, jump)
    text = f"Its S-band delay jumps by {jump.size_ns:.0f} ns against X band at {iso_text(found.epoch)}."
    return Decision(found.station, text)


def _summary(band: Band, network: Network, result: Unwrapped, n_unresolved: int) -> Decision:
    spacings = ", ".join(
        f"{each:g}" for each in np.unique((band.ambiguity_s[network.rows] * 1e9).round(2))[::-1][:6]
    )
    text = (
        f"In {band.name} band, {np.count_nonzero(result.count):,} of {len(network):,} group delays were "
        f"shifted by whole spacings ({spacings} ns), and {n_unresolved:,} could not be resolved."
    )
    return Decision(SUBJECT, text)


def _missing_positions(session: Session, delays: ModelledDelays) -> Iterator[Finding]:
    if not any(map(is_placed, session.stations)):
        text = (
            "The vgosDB is the correlator's first, without a priori values. Positions, mounts and axis "
            "offsets are those of the reference data."
        )
        yield Finding("info", SESSION, text)
    for name in sorted(delays.unplaced):
        text = (
            f"Neither the vgosDB nor the reference data gives a position for {name}, so its observations "
            "are left out. Add a newer catalogue, or solve a later version of the database."
        )
        yield Finding("warning", name, text)


def _missing_data(
    session: Session, fringes: Fringes, frequencies: Sequence[EffectiveFrequencies]
) -> Iterator[Finding]:
    origins = {each.origin for each in frequencies}
    if "estimated" in origins:
        estimates = " and ".join(f"{np.median(each.group_mhz):,.0f}" for each in frequencies)
        text = (
            "The vgosDB has no readable ChannelInfo, so the effective frequencies are estimated from the "
            f"reference frequencies and the delays' sigmas, as {estimates} MHz. The ionosphere may be 1 % "
            "off, which is up to a few mm in the baselines. Use the correlator's complete archive if you "
            "can."
        )
        yield Finding("warning", "Ionosphere", text)
    elif "stored" in origins:
        text = (
            "The vgosDB has no readable ChannelInfo, so the ionosphere rests on its stored effective "
            "frequencies."
        )
        yield Finding("info", "Ionosphere", text)
    if not (frequencies or fringes.broadband):
        text = (
            f"The vgosDB has only {fringes.bands[0].name} band, and no fitted ionosphere (DiffTec). The "
            "ionosphere stays in the delays, which makes long baselines wrong by centimetres."
        )
        yield Finding("warning", "Ionosphere", text)
    if not (fringes.cable_s.any() or np.isfinite(session.observations.pressure_hpa).any()):
        text = (
            "The vgosDB has no weather or cable data yet: vgosDbProcLogs adds them from the field logs. "
            "Without them heights can be a centimetre off. Solve a later version when it is released."
        )
        yield Finding("warning", "Field logs", text)
