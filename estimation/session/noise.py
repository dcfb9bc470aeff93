"""The stochastic model: how much each station's processes wander, and how noisy its observations are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Bools, Floats, Ints
from estimation.session.published_noise import ZWD_NOISE
from estimation.session.settings import Settings

M2_PER_CM2 = 1e-4
M2_PER_MM2 = 1e-6
_SMALLEST_VARIANCE_M2 = 1e-8
_USUAL_ZWD_PSD = 19.0 * M2_PER_CM2
"""At which the settings state the fast gradients."""


@dataclass(frozen=True)
class Noise:
    """One value per station of the session. PSDs are in m²/day, and variances in m²."""

    zwd_psd: Floats
    clock_psd: Floats
    gradient_psd: Floats
    added_variance: Floats
    """An observation gets the mean of its two stations' values."""
    shared_variance: Floats
    shared_slant_variance: Floats
    """At the zenith. It grows with the square of the air mass."""
    fast_gradient_days: Floats
    """The variance of the fast gradients, over the wet delay's PSD: turbulence drives both."""

    @classmethod
    def from_settings(cls, settings: Settings, stations: Sequence[str]) -> "Noise":
        def by_station(values: Mapping[str, float], default: float) -> Floats:
            return np.array([values.get(name, default) for name in stations])

        table = {name: psd for name, (psd, _) in ZWD_NOISE.items()} if settings.zwd_noise == "station" else {}
        fast_gradient_m2 = settings.refined_noise * settings.fast_gradient_mm**2 * M2_PER_MM2
        return cls(
            zwd_psd=by_station(table | settings.zwd_psd_by_station, settings.zwd_psd_cm2_per_day)
            * M2_PER_CM2,
            clock_psd=by_station(settings.clock_psd_by_station, settings.clock_psd_cm2_per_day) * M2_PER_CM2,
            gradient_psd=by_station({}, settings.gradient_psd_cm2_per_day) * M2_PER_CM2,
            added_variance=by_station({}, settings.added_noise_mm**2) * M2_PER_MM2,
            shared_variance=by_station({}, settings.shared_noise_mm**2) * M2_PER_MM2,
            shared_slant_variance=by_station({}, settings.shared_slant_noise_mm**2) * M2_PER_MM2,
            fast_gradient_days=by_station({}, fast_gradient_m2 / _USUAL_ZWD_PSD),
        )

    @property
    def fast_gradient_variance(self) -> Floats:
        return self.fast_gradient_days * self.zwd_psd

    def own_variance_m2(self, sigma_m: Floats, pairs: Ints) -> Floats:
        """Of each observation alone, given the correlator's sigma."""
        added = self.added_variance[pairs] @ np.full(2, 0.5)
        return np.asarray(np.maximum(np.nan_to_num(sigma_m) ** 2 + added, _SMALLEST_VARIANCE_M2))

    def shared_variance_m2(self, air_mass: Floats, pairs: Ints) -> Floats:
        """(observations, 2): at each end."""
        return self.shared_variance[pairs] + self.shared_slant_variance[pairs] * air_mass**2

    def at(self, station: int) -> dict[str, float]:
        """One station's values, in the units of the settings."""
        return {
            "zwd_psd_cm2_per_day": float(self.zwd_psd[station] / M2_PER_CM2),
            "clock_psd_cm2_per_day": float(self.clock_psd[station] / M2_PER_CM2),
            "gradient_psd_cm2_per_day": float(self.gradient_psd[station] / M2_PER_CM2),
            "added_noise_mm": float(np.sqrt(self.added_variance[station] / M2_PER_MM2)),
            "shared_noise_mm": float(np.sqrt(self.shared_variance[station] / M2_PER_MM2)),
            "shared_slant_noise_mm": float(np.sqrt(self.shared_slant_variance[station] / M2_PER_MM2)),
            "fast_gradient_mm": float(np.sqrt(self.fast_gradient_variance[station] / M2_PER_MM2)),
        }


def held_by_settings(settings: Settings, stations: Sequence[str]) -> dict[str, Bools]:
    """For each field of `Noise`, the stations where the settings leave the defaults, and tuning stops."""
    stated, usual = Noise.from_settings(settings, stations), Noise.from_settings(Settings(), stations)
    held = {name: values != vars(usual)[name] for name, values in vars(stated).items()}
    held["zwd_psd"] |= np.isin(stations, list(settings.zwd_psd_by_station)) | (
        settings.zwd_noise == "station"
    )
    held["clock_psd"] |= np.isin(stations, list(settings.clock_psd_by_station))
    return held
