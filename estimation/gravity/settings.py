"""Every setting of a gravity survey. The web form, the API and `--set` all come from here."""

import re
from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from estimation.arrays import Floats
from estimation.settings_base import BaseSettings, setting

_DIRECTIONS = {"front": 1, "right": 2, "down": 3, "back": -1, "left": -2, "up": -3}
_SYNONYMS = {"forward": "front", "backward": "back"}


def to_body(axes: str) -> Floats:
    """The matrix that takes a vector on the named axes to front, right and down."""
    signed = np.array([_DIRECTIONS[word] for word in axes.split(",")])
    return np.asarray(np.eye(3)[:, np.abs(signed) - 1] * np.sign(signed))


def _axes(text: str) -> str:
    words = [_SYNONYMS.get(word, word) for word in re.findall(r"[a-z]+", text.lower())]
    if len(words) == 1:
        words = [word for letter in words[0] for word in _DIRECTIONS if word[0] == letter] or words
    if text.strip() and (
        sorted(abs(_DIRECTIONS.get(word, 0)) for word in words) != [1, 2, 3]
        or np.linalg.det(to_body(",".join(words))) < 0
    ):
        raise ValueError("name three right-handed axes, such as front,left,up or right,front,up")
    return ",".join(words)


def _metres(count: int) -> BeforeValidator:
    def split(value: object) -> object:
        parts = re.findall(r"[^\s,;()\[\]]+", value) if isinstance(value, str) else value
        if isinstance(parts, list | tuple) and len(parts) not in (0, count):
            raise ValueError(f"give {count} lengths in metres, separated by commas")
        return parts

    return BeforeValidator(split)


_Lengths = tuple[Annotated[float, Field(ge=-30, le=30)], ...]
LeverArm = Annotated[_Lengths, _metres(3)]
Sigma = Annotated[float, Field(gt=0, le=1e6)] | None


def _sensor(title: str, description: str) -> Sigma:
    return setting("Sensors", None, title, f"{description} Empty for that of the grade.")  # type: ignore[no-any-return]


class GravitySettings(BaseSettings):
    """How to solve a survey. `GravitySettings()` is the `default` preset."""

    axes: Annotated[str, AfterValidator(_axes)] = setting(
        "Vehicle", "", "Axes", "Where x, y and z point, such as front,left,up. Empty for the format's own."
    )
    lever_arm_m: LeverArm = setting(
        "Vehicle", (), "Lever arm (m)", "From the inertial unit to the antenna: front, right, down."
    )
    estimate_lever_arm: bool = setting("Vehicle", True, "Estimate the lever arm", "Starting from the above.")
    time_offset_s: float = setting(
        "Vehicle", 0.0, "Time offset (s)", "What to add to the samples' times to get those of GNSS."
    )
    estimate_time_offset: bool = setting(
        "Vehicle", True, "Estimate the time offset", "Starting from the above."
    )
    accelerometer_offsets_m: Annotated[_Lengths, _metres(9)] = setting(
        "Vehicle",
        (),
        "Accelerometer offsets (m)",
        "Where the x, the y and the z accelerometer sit: three lengths each, on the unit's own axes.",
    )

    grade: Literal["auto", "navigation", "tactical", "mems"] = setting(
        "Sensors", "auto", "Grade", "`auto` takes the best grade whose innovations fit."
    )
    tune_noise: bool = setting(
        "Sensors", True, "Tune the noise", "By each run's likelihood, starting from the values here."
    )
    gyro_noise_deg_sqrt_h: Sigma = _sensor("Gyro noise (°/√h)", "The angle random walk.")
    gyro_bias_deg_h: Sigma = _sensor("Gyro bias (°/h)", "At turn-on.")
    accelerometer_noise_mgal_sqrt_hz: Sigma = _sensor("Accelerometer noise (mGal/√Hz)", "1 µg is 0.98 mGal.")
    accelerometer_bias_mgal: Sigma = _sensor("Accelerometer bias (mGal)", "At turn-on.")
    accelerometer_drift_mgal: Sigma = _sensor("Accelerometer drift (mGal)", "Correlated over an hour.")

    standstills: bool = setting("Updates", True, "Standstills", "Find them, and take the velocity for zero.")
    gate_sigmas: float = setting(
        "Updates", 5.0, "Gate (sigmas)", "A GNSS fix that is further off is left out.", ge=3, le=1000
    )
    update_interval_s: float = setting(
        "Updates",
        4.0,
        "Interval (s)",
        "Fixes within it make one normal point. 0 takes each alone.",
        ge=0,
        le=8,
    )
    reach_m: float = setting(
        "Updates",
        100.0,
        "Reach (m)",
        "How far from the track a tie or a control point may be.",
        ge=1,
        le=1000,
    )

    correlation_length_km: float = setting(
        "Field", 10.0, "Correlation length (km)", "Of the disturbance, less any model.", ge=0.5, le=200
    )
    field_sigma_mgal: float = setting(
        "Field", 30.0, "Sigma (mGal)", "Of each of its components, before tuning.", ge=0.01, le=1000
    )
    combination: Literal["adjustment", "mean"] = setting(
        "Field",
        "adjustment",
        "Combination",
        "`adjustment` fits one field to all runs. `mean` averages the passes, as Schack (2021) does.",
    )
    bin_m: float = setting("Field", 50.0, "Bin (m)", "The profile's step along the road.", ge=10, le=1000)
    height_anomaly_m: float = setting(
        "Field",
        0.0,
        "Height anomaly (m)",
        "Roughly, at the start. In the levelling, 30 m of it makes 1 mm per 100 m of climb.",
        ge=-120,
        le=120,
    )

    @classmethod
    def presets(cls) -> Mapping[str, Mapping[str, object]]:
        return {"default": {}}
