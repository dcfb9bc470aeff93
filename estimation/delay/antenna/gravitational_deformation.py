"""The path that an antenna adds as it sags under its weight (Clark and Thomsen 1988; Artz et al. 2014)."""

from estimation.arrays import Floats
from estimation.delay.interpolation import natural_spline
from estimation.formats.catalogues.gravitational_deformation import SagTable


def sag_delay_s(table: SagTable, elevation_rad: Floats) -> Floats:
    """By how much later the signal arrives."""
    return natural_spline(table.elevation_rad, table.delay_s[:, None], elevation_rad)[:, 0]
