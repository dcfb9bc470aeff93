"""The parameter set that a small or short session can carry."""

from dataclasses import replace

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.session.analysis import Analysis

_SHORT_DAYS = 4 / 24
_REGIONAL_M = 1e6
_SITE_M = 5e3
"""Antennas this near share their ground, their air and the errors of their a priori positions."""
_WORDS = {
    "gradients": "gradients",
    "coordinates": "station coordinates",
    "sources": "source coordinates",
    "pole": "the pole",
    "ut1": "UT1",
    "nutation": "the celestial pole",
}


def is_short(analysis: Analysis) -> bool:
    return bool(np.ptp(analysis.time) < _SHORT_DAYS)


def extent_m(analysis: Analysis, stations: Ints) -> float:
    """The longest baseline between some stations."""
    return float(_distances_m(analysis, stations).max())


def site_of(analysis: Analysis, stations: Ints) -> Ints:
    """For each of some stations, the place among them of the first one on its site."""
    return np.asarray((_distances_m(analysis, stations) < _SITE_M).argmax(axis=1))


def _distances_m(analysis: Analysis, stations: Ints) -> Floats:
    positions_m = analysis.delays.apriori.station_position_m[stations]
    return np.asarray(np.linalg.norm(positions_m[:, None] - positions_m, axis=-1))


def fit_to_network(analysis: Analysis) -> Analysis:
    """Fix the groups that the network cannot determine, with a notice."""
    regional = extent_m(analysis, analysis.stations) < _REGIONAL_M
    orientation = ["sources", "pole", "ut1", "nutation"]
    if is_short(analysis):
        cause, beyond = "The session is shorter than four hours", ["gradients", "coordinates", *orientation]
        if not regional:
            beyond.remove("ut1")
    elif regional:
        cause, beyond = "No baseline reaches 1,000 km", orientation
    elif len(analysis.stations) == 2 and analysis.settings.coordinates == "fixed":
        cause, beyond = "There is only one baseline", ["sources", "pole"]
    elif len(analysis.stations) == 2:
        cause, beyond = "There is only one baseline", orientation
    else:
        return analysis
    changed = [group for group in beyond if getattr(analysis.settings, group) != "fixed"]
    if not changed:
        return analysis
    settings = analysis.settings.model_copy(update=dict.fromkeys(changed, "fixed"))
    held = ", ".join(_WORDS[group] for group in changed)
    return replace(analysis, settings=settings).noting(
        f"{cause}, so these keep their a priori values: {held}."
    )
