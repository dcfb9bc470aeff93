"""The wet delays that GNSS, a radiometer and a weather model would give beside an antenna."""

from dataclasses import dataclass

import numpy as np

from estimation.simulation.records import StationTruth
from estimation.simulation.scenario import Scenario
from estimation.timeseries import Series


@dataclass(frozen=True)
class _Technique:
    interval_s: int
    noise_mm: float


_TECHNIQUES = {
    "gnss": _Technique(300, 2.0),
    "radiometer": _Technique(60, 1.5),
    "weather_model": _Technique(3600, 6.0),
}


def planted_biases_mm(scenario: Scenario) -> dict[str, float]:
    biases_mm = (scenario.gnss_bias_mm, scenario.radiometer_bias_mm, scenario.weather_model_bias_mm)
    return dict(zip(_TECHNIQUES, biases_mm, strict=True))


def external_series(rng: np.random.Generator, truth: StationTruth, technique: str, bias_mm: float) -> Series:
    """The truth at round times, plus the bias and white noise."""
    interval_s, noise_mm = _TECHNIQUES[technique].interval_s, _TECHNIQUES[technique].noise_mm
    epoch = truth.epoch[truth.epoch.astype(np.int64) % (interval_s * 10**9) == 0]
    value_mm = truth.at("zwd_mm", epoch) + bias_mm + rng.normal(0, noise_mm, len(epoch))
    return Series(epoch, value_mm, np.full(len(epoch), noise_mm))
