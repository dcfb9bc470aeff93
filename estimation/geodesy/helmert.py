"""Small similarity transformations between sets of positions, in the IERS's convention.

target = source + T + D · source + R × source. All parameters are lengths: the scale and the rotations are
given as the displacement that they cause at the Earth's radius, as in Soja (2016), Table 8.4.
"""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.freedom import scatter_factor
from estimation.geodesy.ellipsoid import SEMI_MAJOR_AXIS_M

EARTH_RADIUS_M = SEMI_MAJOR_AXIS_M
PARAMETERS = ("Tx", "Ty", "Tz", "Rx", "Ry", "Rz", "D")


@dataclass(frozen=True)
class Helmert:
    """`PARAMETERS`, the scale only if it was fitted, in the unit of the differences that they explain."""

    value: Floats
    sigma: Floats
    """From the scatter of the residuals; NaN where they have too few degrees of freedom."""
    residual: Floats
    """(stations, 3): what the transformation leaves of each difference."""

    def displacement(self, position_m: Floats) -> Floats:
        return np.asarray(helmert_design(position_m, scale=len(self.value) == len(PARAMETERS)) @ self.value)


def helmert_design(position_m: Floats, *, scale: bool = False) -> Floats:
    """(..., 3, 6 or 7): how positions (..., 3) move with each parameter."""
    direction = position_m / EARTH_RADIUS_M
    axes = np.eye(3)
    columns = [*(np.broadcast_to(axis, direction.shape) for axis in axes)]
    columns += [np.cross(axis, direction) for axis in axes]
    return np.stack([*columns, direction] if scale else columns, axis=-1)


def fit_helmert(
    position_m: Floats, difference: Floats, *, scale: bool = False, sigma: Floats | None = None
) -> Helmert:
    """The least-squares fit to `difference` (stations, 3): target minus source, of positions or velocities.

    Without `sigma` (stations, 3), all have the same weight.
    """
    design = helmert_design(position_m, scale=scale)
    weight = np.ones_like(difference) if sigma is None else 1 / sigma
    weighted = (design * weight[..., None]).reshape(-1, design.shape[-1])
    if len(position_m) < 3 or np.linalg.matrix_rank(weighted, rtol=1e-7) < design.shape[-1]:
        raise InputError("A Helmert transformation needs three stations that do not lie on one line.")
    inverse = np.linalg.pinv(weighted)
    value = inverse @ (difference * weight).ravel()
    residual = difference - design @ value
    unit_variance = np.mean((residual * weight) ** 2) * scatter_factor(*weighted.shape) ** 2
    return Helmert(value, np.sqrt(unit_variance * np.sum(inverse**2, axis=1)), residual)
