"""Every setting of a reference frame. The web form, the API and `--set` all come from here."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import Field

from estimation.settings_base import BaseSettings, Day, StationNames, setting

Amount = Annotated[float, Field(ge=0, le=1000)]
Switch = Literal["auto", "on", "off"]


class FrameSettings(BaseSettings):
    """How to filter a frame. `FrameSettings()` is the `default` preset."""

    process: Literal["linear", "random_walk", "integrated_random_walk"] = setting(
        "Motion", "random_walk", "Process", "How a station may depart from its straight line."
    )
    noise_scale: Amount = setting(
        "Motion", 0.1, "Noise scale", "Multiplies all process noise. 0 gives the strictly linear frame."
    )
    noise_model: Literal["constant", "window", "seasonal"] = setting(
        "Motion",
        "constant",
        "Noise model",
        "From the loading series: one level, a moving window, or seasonal terms fitted to that window.",
    )
    noise_window_days: float = setting(
        "Motion", 30.0, "Noise window (days)", "The width of the moving window.", ge=5, le=3650
    )
    velocity_psd_mm2_per_day3: Amount = setting(
        "Motion", 1e-3, "Velocity PSD (mm²/day³)", "Of the integrated random walk, before the noise scale."
    )
    seasonal: Literal["none", "annual", "semiannual"] = setting(
        "Motion", "none", "Seasonal signals", "`semiannual` includes the annual one. They need two years."
    )
    colocation_km: Amount = setting(
        "Motion", 1.0, "Co-location (km)", "Antennas this close share one velocity. 0 frees them all."
    )

    post_seismic: Literal["off", "linear", "quadratic", "exponential"] = setting(
        "Breaks", "exponential", "Post-seismic scaling", "How the raised process noise falls back."
    )
    post_seismic_factor: float = setting(
        "Breaks", 10.0, "First factor", "Just after a jump of 3 m, and less after a smaller.", ge=1, le=1e5
    )
    post_seismic_years: float = setting(
        "Breaks", 1.0, "Post-seismic period (years)", "Until the factor is back at 1.", ge=0.01, le=100
    )
    reference_breaks: bool = setting(
        "Breaks", True, "Breaks of the datum frame", "Break each series where the datum frame does."
    )
    provisional_jump_mm: float = setting(
        "Breaks",
        100.0,
        "Provisional breaks (mm)",
        "A suggested break this large is applied until you confirm or dismiss it. 0 applies none.",
        ge=0,
    )

    full_covariance: bool = setting(
        "Observations", True, "Full covariances", "Use the correlations of sessions that have them."
    )
    session_transformation: Switch = setting(
        "Observations",
        "auto",
        "Session transformations",
        "Estimate each session's translation and rotation. `auto` does so if the datum is seen to shift.",
    )
    floor_mm: Amount = setting("Observations", 0.0, "Floor (mm)", "Added to every sigma in quadrature.")
    raise_floor: bool = setting(
        "Observations", True, "Raise the floor", "For each station, until the residuals match their sigmas."
    )
    outlier_limit: Amount = setting(
        "Observations", 4.5, "Outlier limit", "The largest normalised 3D residual that is kept. 0 keeps all."
    )
    outlier_limit_mm: Amount = setting(
        "Observations", 0.0, "Outlier limit (mm)", "The longest residual that is kept. 0 keeps all."
    )

    since: Day | None = setting(
        "Selection", None, "From", "The first day, in UTC. Empty is the first session."
    )
    until: Day | None = setting("Selection", None, "To", "The last day. Empty is the last session.")
    min_stations: int = setting("Selection", 4, "Stations per session", "At least.", ge=1, le=1000)
    min_volume_m3: float = setting("Selection", 1e15, "Network volume (m³)", "At least.", ge=0)
    min_span_years: Amount = setting("Selection", 1.0, "Observing span (years)", "Of a station, at least.")
    selection: Literal["auto", "strict"] = setting(
        "Selection",
        "auto",
        "Selection",
        "`auto` relaxes any of these limits that would remove most of the data, and says so.",
    )

    datum_stations: StationNames = setting(
        "Datum", (), "Datum stations", "Empty takes the most observed stations that agree with the datum."
    )

    @classmethod
    def presets(cls) -> Mapping[str, Mapping[str, object]]:
        return _PRESETS

    @property
    def harmonics(self) -> int:
        return ("none", "annual", "semiannual").index(self.seasonal)

    @property
    def is_linear(self) -> bool:
        return self.process == "linear" or self.noise_scale == 0


_PRESETS: Mapping[str, Mapping[str, object]] = {
    "default": {},
    # Soja (2016), sections 4.1.2 and 8.1.
    "published": {
        "colocation_km": 0.0,
        "provisional_jump_mm": 0.0,
        "full_covariance": False,
        "session_transformation": "off",
        "floor_mm": 10.0,
        "raise_floor": False,
        "outlier_limit": 0.0,
        "outlier_limit_mm": 100.0,
        "selection": "strict",
    },
}
