"""The parameter set that a small or short session can carry."""

from dataclasses import replace

import numpy as np

from estimation.session.analysis import Analysis

_SHORT_DAYS = 4 / 24
_REGIONAL_M = 1e6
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


def fit_to_network(analysis: Analysis) -> Analysis:
    """Fix the groups that the network cannot determine, with a notice."""
    positions_m = analysis.delays.apriori.station_position_m[analysis.stations]
    extent_m = np.linalg.norm(positions_m[:, None] - positions_m, axis=-1).max()
    orientation = ["sources", "pole", "ut1", "nutation"]
    if is_short(analysis):
        cause, beyond = "The session is shorter than four hours", ["gradients", "coordinates", *orientation]
        if extent_m >= _REGIONAL_M:
            beyond.remove("ut1")
    elif extent_m < _REGIONAL_M:
        cause, beyond = "No baseline reaches 1,000 km", orientation
    elif len(positions_m) == 2 and analysis.settings.coordinates == "fixed":
        cause, beyond = "There is only one baseline", ["sources", "pole"]
    elif len(positions_m) == 2:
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
