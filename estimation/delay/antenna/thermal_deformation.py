"""The thermal expansion of an antenna; Nothnagel (2009), as adopted by IERS (2010), section 7.2."""

import numpy as np

from estimation.arrays import Floats
from estimation.formats.catalogues.antenna_info import Antenna


def thermal_path_m(
    antenna: Antenna, temperature_c: Floats, elevation_rad: Floats, axis_factor: Floats
) -> Floats:
    """The change in the signal's path. The structure follows the air's temperature without lag."""
    focus_factor = 0.9 if antenna.prime_focus else 1.8
    towards_source_m_per_k = (
        (antenna.foundation_m_per_k + antenna.fixed_axis_m_per_k) * np.sin(elevation_rad)
        + antenna.axis_offset_m_per_k * axis_factor
        + antenna.vertex_m_per_k
        - focus_factor * antenna.subreflector_m_per_k
    )
    return np.asarray(-towards_source_m_per_k * (temperature_c - antenna.reference_temperature_c))
