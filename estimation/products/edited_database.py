"""A solution's ambiguities, ionosphere, flags and clock breaks, as the next version of its vgosDB."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.epochs import iso_text
from estimation.errors import InputError
from estimation.formats.sessions.records import Band, ClockBreak, Session
from estimation.formats.sessions.vgosdb.database import Database
from estimation.formats.sessions.vgosdb.fringes import read_channels, read_rates
from estimation.formats.sessions.vgosdb.reader import read_vgosdb
from estimation.formats.sessions.vgosdb.writing.files import Stamp
from estimation.formats.sessions.vgosdb.writing.original import Original
from estimation.formats.sessions.vgosdb.writing.records import DelayFlag, EditedSession, ResolvedBand
from estimation.formats.sessions.vgosdb.writing.version import next_version
from estimation.products.producer import Producer
from estimation.products.provenance import PROGRAM, ascii_text, program_version
from estimation.session.resolving.ionosphere import (
    effective_frequencies,
    ionosphere_s,
    ionosphere_share,
    ionosphere_sigma_s,
)
from estimation.session.resolving.records import Corrections
from estimation.session.solution import Solution

_S_PER_PS = 1e-12


def edited_vgosdb(path: str | PathLike[str], solution: Solution, producer: Producer | None = None) -> bytes:
    """Return a .tgz of the vgosDB at `path`, with the solution's editing as its next version."""
    return edited_database(Original.from_path(Path(path)), solution, producer)


def edited_database(original: Original, solution: Solution, producer: Producer | None = None) -> bytes:
    """A .tgz with all of the original, and the new version beside it."""
    producer, corrections = producer or Producer(), solution.corrections
    if corrections is None:
        raise InputError(
            "This solution is of an earlier release, which kept too little. Solve the session again."
        )
    session = read_vgosdb(original.database)
    if len(session.observations) != solution.n_observations:
        raise InputError(f"This solution is not one of {session.name}.")
    changed = corrections.counts or corrections.repair_s.any()
    bands = _bands(original.database, session, solution, corrections) if changed else []
    offsets = solution.identifiers.eccentricities
    edited = EditedSession(
        flag=_flags(session, solution),
        bands=bands,
        has_ionosphere=bool((bands[0].ionosphere if bands else session.observations.ionosphere_s).any()),
        clock_breaks=[ClockBreak(each.station, each.epoch) for each in solution.clock_breaks],
        reference_clock=solution.reference_clock,
        cable_factors=corrections.cable_factors,
        added_noise_s=_added_noise_s(session, solution, bands),
        monuments={
            s.name: (s.cdp, offsets[s.name]) for s in solution.stations if s.cdp and s.name in offsets
        },
        history=[ascii_text(line) for line in _history(solution, original.database)],
    )
    author = ascii_text(", ".join(filter(None, [producer.contact, producer.agency])))
    return next_version(
        original, edited, Stamp(producer.agency, author, PROGRAM, program_version(), datetime.now(UTC))
    )


def _flags(session: Session, solution: Solution) -> Ints:
    used = solution.residuals.used
    x_failed, *s_failed = [
        band.bad_fringes | ~(band.group_delay_sigma_s > 0)
        for band in (session.fringes.bands if session.fringes else ())
    ] or [np.zeros_like(used)]
    return np.select(
        [used, s_failed[0] if s_failed else np.zeros_like(used), x_failed],
        [DelayFlag.USED, DelayFlag.NO_S_BAND_FRINGES, DelayFlag.UNUSABLE],
        DelayFlag.REJECTED,
    )


def _bands(
    database: Database, session: Session, solution: Solution, corrections: Corrections
) -> list[ResolvedBand]:
    """With the editing's repairs as whole spacings. What these leave over counts as ionosphere."""
    if session.fringes is None:
        raise InputError(
            f"{session.name} lacks the raw delays, so its repaired ambiguities cannot be written."
        )
    bands, observations = session.fringes.bands, session.observations
    counts = [corrections.counts.get(band.name, _stored_count(database, band)).astype(int) for band in bands]
    frequencies = [
        _frequencies_mhz(database, band, solution.settings.get("sidebands") == "legacy") for band in bands
    ]
    x, x_shift = bands[0], _spacings(corrections.repair_s, bands[0])
    x_delay_s = x.full_delay_s(counts[0] + x_shift)
    value, sigma = np.zeros((2, len(observations), 2))
    if not corrections.counts:
        value[:, 0], sigma[:, 0] = observations.ionosphere_s, observations.ionosphere_sigma_s
    if len(bands) == 1:
        return [ResolvedBand(x.name, counts[0] + x_shift, x_delay_s, value, sigma, frequencies[0])]
    if not all(frequencies):
        raise InputError(
            f"{session.name} does not give its frequencies, so its ionosphere cannot be written."
        )

    s, ((x_mhz, _, x_rate_mhz), (s_mhz, _, s_rate_mhz)) = bands[1], (each[""] for each in frequencies)
    if corrections.counts:
        value[:, 0] = ionosphere_s(x.full_delay_s(counts[0]), s.full_delay_s(counts[1]), x_mhz, s_mhz)
        sigma[:, 0] = ionosphere_sigma_s(x.group_delay_sigma_s, s.group_delay_sigma_s, x_mhz, s_mhz)
        value[s.bad_fringes] = sigma[s.bad_fringes] = 0
    (x_rate, x_sigma), (s_rate, s_sigma) = (read_rates(database, band.name, len(value)) for band in bands)
    value[:, 1] = ionosphere_s(x_rate, s_rate, x_rate_mhz, s_rate_mhz)
    sigma[:, 1] = ionosphere_share(x_rate_mhz, s_rate_mhz) * np.hypot(x_sigma, s_sigma)
    x_change_s = x_shift * np.nan_to_num(x.ambiguity_s)
    value[:, 0] += x_change_s - corrections.repair_s
    s_count = counts[1] + _spacings(
        (x_change_s - corrections.repair_s) / ionosphere_share(x_mhz, s_mhz) + x_change_s, s
    )
    to_s_band = np.column_stack([x_mhz / s_mhz, x_rate_mhz / s_rate_mhz]) ** 2
    return [
        ResolvedBand(x.name, counts[0] + x_shift, x_delay_s, value, sigma, frequencies[0]),
        ResolvedBand(
            s.name, s_count, s.full_delay_s(s_count), value * to_s_band, sigma * to_s_band, frequencies[1]
        ),
    ]


def _spacings(delay_s: Floats, band: Band) -> Ints:
    spacing_s = np.where(band.ambiguity_s > 0, band.ambiguity_s, np.inf)
    return np.round(np.nan_to_num(delay_s) / spacing_s).astype(int)


def _stored_count(database: Database, band: Band) -> Ints:
    table, n = database.find("observation", "GroupDelayFull", band.name), len(band.group_delay_s)
    return _spacings(
        table.column("GroupDelayFull", rows=n) - band.group_delay_s if table else np.zeros(n), band
    )


def _frequencies_mhz(database: Database, band: Band, legacy_sidebands: bool) -> dict[str, Floats]:
    band = replace(
        band, channels=band.channels or read_channels(database, band.name, len(band.group_delay_s))
    )
    found = {}
    with suppress(InputError):
        for kind in ("", "EqWt"):
            each = effective_frequencies(band, legacy_sidebands=legacy_sidebands, equal_weights=bool(kind))
            found[kind] = np.array([each.group_mhz, each.phase_mhz, each.rate_mhz])
    return found


def _added_noise_s(
    session: Session, solution: Solution, bands: Sequence[ResolvedBand]
) -> dict[tuple[str, str], float]:
    """What our noise model adds on each baseline, as the one number that a vgosDB has room for."""
    observations, residuals = session.observations, solution.residuals
    ionosphere_sigma = bands[0].ionosphere_sigma[:, 0] if bands else observations.ionosphere_sigma_s
    added_s2 = (
        (residuals.sigma_ps * _S_PER_PS) ** 2 - observations.group_delay_sigma_s**2 - ionosphere_sigma**2
    )
    pairs, baseline = np.unique(observations.station, axis=0, return_inverse=True)
    used = residuals.used & np.isfinite(added_s2)
    total_s2, count = (np.bincount(baseline[used], each, len(pairs)) for each in (added_s2[used], None))
    names = [station.name for station in session.stations]
    noise_s = np.sqrt(total_s2.clip(min=0) / count.clip(min=1)).tolist()
    return {(names[i], names[j]): each for (i, j), each in zip(pairs.tolist(), noise_s, strict=True)}


def _history(solution: Solution, database: Database) -> Iterator[str]:
    yield f"{PROGRAM} {program_version()} analysed {database.wrapper}."
    yield (
        f"{solution.n_used} of {solution.n_observations} observations are used, with a fit of "
        f"{solution.wrms_ps:.1f} ps."
    )
    yield f"The reference clock is {solution.reference_clock}."
    for each in solution.clock_breaks:
        yield f"Clock break of {each.size_ns:.2f} ns at {each.station}, {iso_text(each.epoch)}."
    yield from (f"{decision.subject}: {decision.text}" for decision in solution.decisions)
    yield from (f"POOR SOLUTION: {reason}" for reason in solution.poor_because)
    yield from (
        f"{each.severity.upper()}: {each.text}" for each in solution.findings if each.severity != "info"
    )
