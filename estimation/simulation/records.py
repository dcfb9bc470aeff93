"""What the simulator returns: a session, the truth behind it, and what other techniques would have seen."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Bools, Epochs, Floats
from estimation.epochs import days_since
from estimation.formats.sessions.records import Session
from estimation.timeseries import Series


@dataclass(frozen=True)
class StationTruth:
    position_m: Floats
    """At the middle of the session, without tides and without the sub-daily motion."""
    zwd_psd_cm2_per_day: float
    epoch: Epochs
    """Every minute, and every scan of the station."""
    series: Mapping[str, Floats]
    """At those epochs: `zwd_mm`, `zhd_mm`, `north_gradient_mm` and `east_gradient_mm` (NaN in turbulence),
    `clock_ps` (whole, and against no reference), `up_mm` (the sub-daily motion), `pressure_hpa`,
    `temperature_c` and `relative_humidity`."""

    def at(self, name: str, epoch: Epochs) -> Floats:
        day = days_since(self.epoch[0], self.epoch)
        return np.asarray(np.interp(days_since(self.epoch[0], epoch), day, self.series[name]))


@dataclass(frozen=True)
class TrueBreak:
    station: str
    epoch: np.datetime64
    size_ns: float


@dataclass(frozen=True)
class Truth:
    epoch: np.datetime64
    """The middle of the session."""
    stations: Mapping[str, StationTruth]
    eop: Floats
    """xp, yp (mas), UT1 − UTC (ms), dX, dY (mas)."""
    clock_breaks: tuple[TrueBreak, ...]
    outlier: Bools
    """By observation."""
    external_bias_mm: Mapping[str, float]
    """By technique."""


@dataclass(frozen=True)
class SimulatedSession:
    session: Session
    truth: Truth
    external_zwd_mm: Mapping[str, Mapping[str, Series]]
    """By technique (`gnss`, `radiometer`, `weather_model`), then by station."""

    def __repr__(self) -> str:
        return f"<SimulatedSession {self.session.name} of {len(self.truth.stations)} stations>"
