"""What a real-time filter makes of each setting: it obeys it, or refuses it by name.

A new setting takes a line in `OBEYED`, with a value for its test, or in `REFUSED`. Until then it is refused.
"""

from collections.abc import Mapping
from typing import NamedTuple

from estimation.errors import InputError
from estimation.session.settings import PRESETS, Settings

OBEYED = frozenset(
    {
        *("outlier_limit", "elevation_cutoff_deg", "refinements", "reference_clock", "ambiguities"),
        *("sidebands", "delay_model", "mapping_function", "models_off", "cable"),
        *("added_noise_mm", "shared_noise_mm", "shared_slant_noise_mm"),
        *("clocks", "clock_psd_cm2_per_day", "clock_psd_by_station"),
        *("zwd", "zwd_noise", "zwd_psd_cm2_per_day", "zwd_psd_by_station"),
        *("gradients", "gradient_psd_cm2_per_day", "gradient_correlation_h"),
        *("fast_gradient_mm", "fast_gradient_correlation_h", "mapping_error_mm"),
        *("coordinates", "coordinate_psd_cm2_per_day", "coordinate_psd_by_station"),
        *("pole", "ut1", "nutation", "erp_psd_mas2_per_day", "nutation_psd_mas2_per_day"),
    }
)
_REASONS = {
    "it is a forward Kalman filter": (
        *("estimator", "lsm_constraints", "clock_interval_min", "clock_constraint_cm", "zwd_interval_min"),
        *("zwd_constraint_cm", "gradient_interval_min", "gradient_constraint_cm"),
    ),
    "it always tests each scan against its prediction": ("editing", "adaptive_factor"),
    "tuning the noise takes a whole session": (*("noise_tuning", "heavy_tails", "turbulence_factor"),),
    "it holds the sources at their a priori positions": (
        *("sources", "source_psd_mas2_per_day", "source_sigma_mas", "datum_sources"),
    ),
    "it has no baseline clock offsets, which would take in each baseline's first error": (
        *("baseline_clocks", "baseline_clock_psd_cm2_per_day"),
    ),
    "rays are traced only after a session has ended": ("slant_delays",),
    "it takes no external series": ("external_zwd", "external_noise_mm"),
    "a priori sigmas stand in for its datum": ("datum_stations",),
}
REFUSED = {name: reason for reason, names in _REASONS.items() for name in names}
"""Why the filter cannot take another value than its preset's."""
_OWN = {"noise_tuning": "off", "sources": "fixed", "baseline_clocks": "fixed"}
"""What the filter does whatever the preset says. These values may also be asked for."""
_WALKS = ("pole", "ut1", "nutation")
"""A stream has no middle for a daily value to refer to, so a constant one walks."""


class Applied(NamedTuple):
    settings: Settings
    notices: tuple[str, ...]
    """Where they depart from the preset."""


def applied(settings: Settings) -> Applied:
    """The settings that the filter runs with. One that it cannot obey raises `InputError`."""
    preset = _preset_of(settings)
    for name, value in settings:
        if name not in OBEYED and value not in (getattr(preset, name), _OWN.get(name, NotImplemented)):
            raise _refusal(name, value, REFUSED.get(name, "that takes a whole session"))
    if settings.clocks == "fixed":
        raise _refusal("clocks", "fixed", "it has no first solution at which to hold them")
    own = _OWN | {name: "stochastic" for name in _WALKS if getattr(settings, name) == "constant"}
    changed = {name: value for name, value in own.items() if getattr(settings, name) != value}
    listed = ", ".join(f"{name}={value}" for name, value in changed.items())
    notices = (f"In real time, these take the place of the preset's: {listed}.",) if changed else ()
    return Applied(settings.model_copy(update=changed), notices)


def _preset_of(settings: Settings) -> Settings:
    """The preset from which the fewest settings differ."""
    presets = (Settings.build(name) for name in PRESETS)
    return min(presets, key=lambda preset: sum(value != getattr(preset, name) for name, value in settings))


def _refusal(name: str, value: object, reason: str) -> InputError:
    shown = ",".join(value) if isinstance(value, tuple | Mapping) else value
    return InputError(f"A real-time filter cannot obey the setting {name}={shown}: {reason}.")
