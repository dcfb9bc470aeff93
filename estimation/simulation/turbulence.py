"""Wet delays through a frozen Kolmogorov flow that the wind carries past a station.

The model is that of Treuhaft and Lanyi (1987): refractivity with the structure function Cn² r^(2/3), up to an
effective height. Here the field is a sum of random plane waves, whose integral along a ray has a closed form,
so that no covariance matrix of the rays is needed.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from estimation.arrays import Floats
from estimation.units import SECONDS_PER_DAY

_HEIGHT_M = 2_000.0
_WIND_M_PER_S = 8.0
_WAVELENGTHS_M = (3e6, 100.0)
_WAVES = 400
_RAYS_AT_ONCE = 2_000
_MATCHED_LAG_S = 3_600.0


@dataclass(frozen=True)
class Turbulence:
    wave_per_m: Floats
    """(waves, 3): up, east and north."""
    phase_rad: Floats
    phase_rate_rad_per_s: Floats
    amplitude_mm: Floats
    """Of a wave that is uniform along the ray."""

    @classmethod
    def draw(cls, rng: np.random.Generator, psd_cm2_per_day: float) -> Self:
        """A field whose zenith delay changes as much in an hour as a random walk of this PSD."""
        wavenumber_per_m = 2 * np.pi / np.geomspace(*_WAVELENGTHS_M, _WAVES)
        direction = rng.normal(size=(_WAVES, 3))
        wave_per_m = wavenumber_per_m[:, None] * direction / np.linalg.norm(direction, axis=1, keepdims=True)
        # The waves are isotropic, so it does no harm that the wind always blows east.
        phase_rate_rad_per_s = -wave_per_m[:, 1] * _WIND_M_PER_S
        # Kolmogorov's spectrum has the variance k^(−2/3) in each logarithmic step of k.
        shape = wavenumber_per_m ** (-1 / 3)
        zenith = shape * np.sinc(wave_per_m[:, 0] * _HEIGHT_M / (2 * np.pi))
        change = np.sum(zenith**2 * (1 - np.cos(phase_rate_rad_per_s * _MATCHED_LAG_S)))
        wanted_mm2 = 100 * psd_cm2_per_day * _MATCHED_LAG_S / SECONDS_PER_DAY
        phase_rad = rng.uniform(0, 2 * np.pi, _WAVES)
        return cls(wave_per_m, phase_rad, phase_rate_rad_per_s, shape * np.sqrt(wanted_mm2 / change))

    def equivalent_zenith_mm(self, second: Floats, elevation_rad: Floats, azimuth_rad: Floats) -> Floats:
        """Each ray's slant delay over its air mass, about a mean of zero."""
        reach = 1 / np.tan(elevation_rad)
        ray_m = _HEIGHT_M * np.column_stack(
            [np.ones_like(reach), reach * np.sin(azimuth_rad), reach * np.cos(azimuth_rad)]
        )
        delay_mm = np.empty(len(second))
        for first in range(0, len(second), _RAYS_AT_ONCE):
            rays = slice(first, first + _RAYS_AT_ONCE)
            half_turn_rad = ray_m[rays] @ self.wave_per_m.T / 2
            phase_rad = self.phase_rad + np.outer(second[rays], self.phase_rate_rad_per_s) + half_turn_rad
            delay_mm[rays] = (np.sinc(half_turn_rad / np.pi) * np.cos(phase_rad)) @ self.amplitude_mm
        return delay_mm

    def zenith_mm(self, second: Floats) -> Floats:
        return self.equivalent_zenith_mm(second, np.full(len(second), np.pi / 2), np.zeros(len(second)))
