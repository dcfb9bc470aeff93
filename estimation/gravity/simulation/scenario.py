"""Every setting of a simulated survey."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import Field

from estimation.gravity.settings import LeverArm, Sigma
from estimation.settings_base import BaseSettings, setting

Amount = Annotated[float, Field(ge=0, le=10_000)]


class SurveyScenario(BaseSettings):
    seed: int = setting("Survey", 0, "Seed", "Of the sensors' errors. The road and the field stay.", ge=0)
    runs: int = setting("Survey", 2, "Runs", "How often the road is driven.", ge=1, le=20)
    length_km: float = setting("Survey", 20.0, "Length (km)", "Of the built-in road.", ge=1, le=500)
    out_and_back: bool = setting("Survey", True, "Out and back", "Whether each run returns along the road.")
    speed_m_s: float = setting("Survey", 8.0, "Speed (m/s)", "On a straight road.", ge=1, le=40)
    alignment_s: Amount = setting("Survey", 900.0, "Alignment (s)", "The standstill at the start.")
    stop_s: Amount = setting("Survey", 120.0, "Stop (s)", "The standstill at each tie.")
    ties: int = setting(
        "Survey", 3, "Ties", "Spread evenly. The other points are control points.", ge=0, le=100
    )

    grade: Literal["navigation", "tactical", "mems"] = setting(
        "Sensors", "navigation", "Grade", "Of the unit."
    )
    gyro_noise_deg_sqrt_h: Sigma = setting("Sensors", None, "Gyro noise (°/√h)", "In place of the grade's.")
    imu_rate_hz: int = setting("Sensors", 100, "Sampling (Hz)", "Of the inertial unit.", ge=10, le=1000)
    gnss_rate_hz: int = setting("Sensors", 1, "Fixes (Hz)", "Of GNSS.", ge=1, le=10)
    gnss_sigma_m: float = setting("Sensors", 0.02, "GNSS sigma (m)", "Twice this in height.", gt=0, le=10)
    gnss_velocity_sigma_m_s: Amount = setting("Sensors", 0.0, "Its velocities (m/s)", "0 gives none.")

    lever_arm_m: LeverArm = setting("Faults", (), "Lever arm (m)", "To the antenna: front, right, down.")
    time_offset_s: float = setting(
        "Faults", 0.0, "Time offset (s)", "GNSS's clock less the unit's.", ge=-60, le=60
    )
    bad_fixes: float = setting("Faults", 0.0, "Bad fixes", "The share that is metres off.", ge=0, le=0.5)

    @classmethod
    def presets(cls) -> Mapping[str, Mapping[str, object]]:
        short = {
            "length_km": 4,
            "speed_m_s": 12,
            "alignment_s": 120,
            "stop_s": 20,
            "imu_rate_hz": 10,
            "runs": 1,
        }
        return {"default": {}, "short": short}
