"""Findings on what the editing and the tuning absorb, which protects the rest but must not be hidden."""

from collections.abc import Iterator

import numpy as np

from estimation.findings import Finding
from estimation.session.analysis import Analysis

_ERRATIC_CLOCK_M2_PER_DAY = 1.0
"""Two hundred times a maser's usual PSD."""
_NOISY_M = 0.01
_NOISY_RATIO = 4.0
"""A station is noisy beyond both: that noise, and this many times the network's median."""


def instrument_findings(analysis: Analysis) -> Iterator[Finding]:
    noise_m = np.sqrt(analysis.noise.shared_variance)
    for station in analysis.stations:
        name = analysis.names[station]
        if (psd := analysis.noise.clock_psd[station]) > _ERRATIC_CLOCK_M2_PER_DAY:
            yield Finding(
                "warning",
                name,
                f"The clock of {name} wanders by {psd**0.5:.1f} m a day against the reference. It is "
                "faulty or has an unmarked break, and the station's height and wet delays are weak. Look at "
                "its clock plot.",
            )
        if noise_m[station] > max(_NOISY_M, _NOISY_RATIO * np.median(noise_m[analysis.stations])):
            yield Finding(
                "warning",
                name,
                f"The delays of {name} are noisy by {1000 * noise_m[station]:.0f} mm on all its baselines. "
                "If that follows the pointing, its position and wet delays are worse than their sigmas. Look "
                "at its residuals on the sky.",
            )
    yield from _lost_stations(analysis)


def _lost_stations(analysis: Analysis) -> Iterator[Finding]:
    explained = {finding.subject for finding in analysis.findings} | analysis.edits.excluded_stations
    n_screened = analysis.count_by_station(analysis.screened)
    for station in np.setdiff1d(analysis.pairs, analysis.stations):
        if (name := analysis.names[station]) not in explained:
            reasons, counts = np.unique(analysis.reason[analysis.involving(station)], return_counts=True)
            yield Finding(
                "warning" if n_screened[station] else "info",
                name,
                f"{name} has no result: none of its {counts.sum():,} observations is used. The commonest "
                f"reason: {reasons[counts.argmax()]}.",
            )
