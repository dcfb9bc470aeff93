"""What to simulate. `vlbihub simulate --set` takes these names."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from estimation.settings_base import BaseSettings
from estimation.simulation.network import MAX_STATIONS


def _within_years(moment: datetime) -> datetime:
    if not 1979 <= moment.year <= 2050:
        raise ValueError("the year must lie between 1979 and 2050")
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def _number(default: float, least: float, most: float, description: str) -> Any:
    return Field(default, ge=least, le=most, description=description)


class Scenario(BaseSettings):
    """What `simulate` invents: a network, its schedule, atmosphere, clocks and faults. Names give units."""

    seed: int = _number(0, 0, 2**63, "The same seed and scenario give the same observations.")
    name: str = Field(
        "SIM", pattern=r"^[A-Za-z][A-Za-z0-9-]{0,19}$", description="Begins each session's name."
    )

    start: Annotated[datetime, AfterValidator(_within_years)] = Field(
        datetime(2020, 1, 6), description="Of the first session, in UTC."
    )
    sessions: int = _number(1, 1, 10_000, "How many.")
    interval_days: float = _number(7.0, 0.05, 3660, "From start to start. 1 makes a continuous campaign.")
    hours: float = _number(24.0, 0.25, 120, "The length of a session.")
    stations: int = _number(8, 2, MAX_STATIONS, "The size of the invented network.")
    sources: int = _number(60, 12, 1000, "The size of the invented catalogue.")
    scan_interval_s: int = _number(180, 5, 900, "From scan to scan.")

    troposphere: Literal["turbulent", "random_walk"] = Field(
        "turbulent", description="A frozen turbulent flow, or random walks of the wet delay and gradients."
    )
    zwd_psd_cm2_per_day: float = _number(
        19.0, 0, 1e3, "Of the random walk. Turbulence matches it over an hour."
    )
    zwd_contrast: float = _number(
        1.0, 1, 100, "How many times larger that PSD is at the equator than at a pole."
    )
    gradient_psd_cm2_per_day: float = _number(0.02, 0, 10, "Of the gradients' random walks.")
    clock_psd_cm2_per_day: float = _number(26.0, 0, 1e4, "Of each clock's random walk.")
    clock_rate_psd_cm2_per_day3: float = _number(100.0, 0, 1e8, "Of its integrated random walk.")
    white_noise_ps: float = _number(20.0, 0.1, 1e4, "The median sigma. The file states each true sigma.")

    clock_breaks: int = _number(0, 0, 50, "In each session. They are not recorded in the file.")
    clock_break_ns: float = _number(
        5.0, 0, 1e6, "Their size lies between half and one and a half times this."
    )
    outlier_share: float = _number(
        0.0, 0, 0.5, "The share of observations that are outliers, and not flagged."
    )
    outlier_ps: float = _number(500.0, 0, 1e9, "Their size lies between one and three times this.")

    position_error_mm: float = _number(
        5.0, 0, 1e4, "How far each coordinate is from the header's (one sigma)."
    )
    velocity_mm_per_year: float = _number(0.0, 0, 1e3, "Horizontal (one sigma); a tenth of it in height.")
    seasonal_mm: float = _number(0.0, 0, 1e3, "The amplitude of an annual motion in height.")
    earthquake_mm: float = _number(
        0.0, 0, 1e4, "The last station jumps east in mid-campaign, then creeps on."
    )
    subdaily_mm: float = _number(
        0.0, 0, 1e3, "The amplitude of a semidiurnal motion in that station's height."
    )
    eop_error_mas: float = _number(0.1, 0, 100, "How far Earth orientation is from the a priori (one sigma).")

    gnss_bias_mm: float = _number(2.0, -100, 100, "GNSS minus true wet delay.")
    radiometer_bias_mm: float = _number(-4.0, -100, 100, "Radiometer minus true wet delay.")
    weather_model_bias_mm: float = _number(6.0, -100, 100, "Weather model minus true wet delay.")

    @classmethod
    def presets(cls) -> Mapping[str, Mapping[str, object]]:
        return _PRESETS


_PRESETS: Mapping[str, Mapping[str, object]] = {
    "default": {},
    "intensive": {"stations": 2, "hours": 1, "scan_interval_s": 90, "sources": 200},
    "continuous": {"sessions": 15, "interval_days": 1, "stations": 17, "scan_interval_s": 120},
    "vgos": {"stations": 17, "scan_interval_s": 24, "sources": 100, "white_noise_ps": 4},
}
