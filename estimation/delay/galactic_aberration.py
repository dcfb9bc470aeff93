"""The drift of source positions that the Sun's orbit about the galactic centre causes."""

import erfa
import numpy as np

from estimation.arrays import Floats
from estimation.units import RAD_PER_MAS

# As adopted for ICRF3 (Charlot et al. 2020): 5.8 µas per year, towards the galactic centre.
_DRIFT_RAD_PER_YEAR = 0.0058 * RAD_PER_MAS * erfa.s2c(np.radians(266.4), np.radians(-28.94))


def drifted_rad(position_rad: Floats, years: float) -> Floats:
    """Right ascensions and declinations (sources, 2), some years after the catalogue's epoch."""
    drift = np.einsum("sci,i->sc", direction_partials(position_rad), _DRIFT_RAD_PER_YEAR) * years
    drift[:, 0] /= np.cos(position_rad[:, 1]) ** 2
    return np.asarray(position_rad + drift)


def direction_partials(position_rad: Floats) -> Floats:
    """(sources, 2, 3): the derivatives of the unit vector by right ascension and by declination."""
    right_ascension, declination = position_rad.T
    by_right_ascension = erfa.s2c(right_ascension + np.pi / 2, 0.0) * np.cos(declination)[:, None]
    return np.stack([by_right_ascension, erfa.s2c(right_ascension, declination + np.pi / 2)], axis=1)
