"""A datum for a session whose only a priori positions are those of its header.

They are some year's positions, without the plate motion since. No net rotation against them turns the pole by
up to 10 mas, and no net translation puts decimetres into the heights. But plates move sideways: the header's
heights still hold, and give the origin. The IERS series gives the orientation.
"""

import numpy as np
from scipy.linalg import orth

from estimation.arrays import Bools, Floats
from estimation.geodesy.ellipsoid import up_east_north
from estimation.session.frame_prior import PositionPrior
from estimation.session.geodetic_equations import Adjustment, GeodeticEquations
from estimation.session.network import site_of

_TOLERANCE = np.array([0.7, 0.7, 0.035])
"""How far from the IERS series xp, yp (mas) and UT1 (ms) may come out with a header that is up to date. It
is what some 2 cm of error in its positions do."""
_CURRENT_M = 0.02
"""The typical distance from an up-to-date header. Plates drift that far apart in a year."""
_CONDITION_SIGMA = 1e-5
"""In metres for the origin, and in mas or ms for the orientation."""
_ASTRAY_SIGMAS = 3.0
"""A header's height that is further off has next to no say in the origin."""
_DOUBT_SIGMAS = 2.5
"""Of the origin. Against catalogues, one height in a hundred is further off."""


def header_is_current(adjustment: Adjustment) -> bool:
    """Whether the header can serve as a frame, given the solution with no net motion against it.

    A network can keep its shape as it drifts. Then only Earth orientation shows the header's age.
    """
    turn = adjustment.equations.eop[:3] @ adjustment.correction
    fits = np.median(np.linalg.norm(adjustment.shift_m, axis=1)) < _CURRENT_M
    return bool(fits and np.all(np.abs(turn) < _TOLERANCE))


def tied_to_iers(equations: GeodeticEquations) -> tuple[Adjustment, Bools, Floats]:
    """The solution; which stations' heights give its origin; and how far each height (m) is in doubt.

    The doubt is what the prior leaves open, or, if that is more, the most that the height changes when one
    site's header position is disbelieved.
    """
    analysis, rotation = equations.analysis, equations.eop[:3]
    oriented = equations.constraints() + rotation.T @ rotation / _CONDITION_SIGMA**2

    def centred(weights: Floats) -> Adjustment:
        condition = equations.positions.T @ orth(weights.reshape(-1, 3))
        return equations.solve(oriented + condition @ condition.T / _CONDITION_SIGMA**2)

    shift_m = centred(np.tile(np.eye(3), (len(analysis.stations), 1, 1))).shift_m
    prior, site = PositionPrior(analysis, analysis.stations), site_of(analysis, analysis.stations)
    sets = [site >= 0, *(site != each for each in np.unique(site) if np.any(site != each))]
    translation_m, *others_m = prior.translations_m(shift_m, np.array(sets))
    weights = prior.weights(shift_m - translation_m)
    adjustment = centred(weights)
    up = up_east_north(analysis.delays.apriori.station_position_m[analysis.stations])[:, 0]
    swing_m = np.abs(up @ (np.reshape(others_m, (-1, 3)) - translation_m).T).max(axis=1, initial=0.0)
    by_site = (weights / np.bincount(site)[site, None, None]).sum(axis=0)
    doubt_m = np.maximum(swing_m, _DOUBT_SIGMAS * np.sqrt(np.vecdot(up @ np.linalg.inv(by_site), up)))
    return adjustment, np.abs(prior.normalised(adjustment.shift_m)[:, 0]) < _ASTRAY_SIGMAS, doubt_m
