"""Which of a session's weather readings to believe, and what to use in place of the others.

A station with some sound readings has its gaps bridged from them, because a change to a model in mid-session
would put a step into its wet delays. Only a station with none gets the model's values.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from estimation.arrays import Bools, Floats
from estimation.epochs import days_since
from estimation.formats.session_records import Session
from estimation.geodesy import geodetic

_PLACEHOLDER_HPA, _PLACEHOLDER_C = 1000.0, 10.0
_POSSIBLE_C = (-75.0, 58.0)
_STUCK_AFTER_DAYS = 0.5
_FEWEST_READINGS = 3
_SPIKE_WINDOW = 9
_SPIKE_HPA, _SPIKE_C = 5.0, 15.0
_SHARE_WORTH_A_NOTICE = 0.02


@dataclass(frozen=True)
class ModelWeather:
    """What a model expects at each station. Arrays are shaped (stations,)."""

    name: str
    """As a notice calls it, such as "GPT3"."""
    pressure_hpa: Floats
    temperature_c: Floats
    pressure_error_hpa: float = 0.0
    """How far the model's mean may be off, beyond what the weather does."""


@dataclass(frozen=True)
class Weather:
    pressure_hpa: Floats
    """(n, 2) and finite, as is the next."""
    temperature_c: Floats
    pressure_measured: Bools
    """(stations,): false where the values are the model's. Likewise the next."""
    temperature_measured: Bools
    notices: tuple[str, ...]


def standard_atmosphere(height_m: Floats) -> ModelWeather:
    """The troposphere of the International Standard Atmosphere (ISO 2533)."""
    cooling_k = 0.0065 * np.minimum(height_m, 11_000)
    pressure_hpa = 1013.25 * (1 - cooling_k / 288.15) ** 5.25588
    return ModelWeather("a standard atmosphere", pressure_hpa, 15 - cooling_k, pressure_error_hpa=15.0)


def judge_weather(session: Session, model: ModelWeather | None = None) -> Weather:
    """Pressure and temperature for every observation. Without a model, a standard atmosphere is used."""
    observations = session.observations
    latitude_rad, _, height_m = geodetic(np.array([station.position_m for station in session.stations]))
    model = model or standard_atmosphere(height_m)
    # Pressure strays from its mean by little in the tropics, and by up to 60 hPa in the storm tracks.
    tolerance_hpa = 20 + 50 * np.sin(latitude_rad) ** 2 + model.pressure_error_hpa
    day = days_since(observations.epoch.min(), observations.epoch)
    pressure_hpa, temperature_c = (
        model.pressure_hpa[observations.station],
        model.temperature_c[observations.station],
    )
    measured = np.zeros((2, len(session.stations)), dtype=bool)
    notices = []
    for index, station in enumerate(session.stations):
        ends = np.nonzero(observations.station == index)
        if not len(ends[0]):
            continue
        days, first, row = np.unique(day[ends[0]], return_index=True, return_inverse=True)
        read_hpa, read_c = observations.pressure_hpa[ends][first], observations.temperature_c[ends][first]
        placeholder = (read_hpa == _PLACEHOLDER_HPA) & (read_c == _PLACEHOLDER_C)
        far = np.abs(read_hpa - model.pressure_hpa[index]) > tolerance_hpa[index]
        impossible = (read_c < _POSSIBLE_C[0]) | (read_c > _POSSIBLE_C[1])
        pressure = _judge(days, read_hpa, {"a placeholder": placeholder, "implausible": far}, _SPIKE_HPA)
        temperature = _judge(days, read_c, {"a placeholder": placeholder, "impossible": impossible}, _SPIKE_C)
        for kind, (verdict, used) in enumerate(((pressure, pressure_hpa), (temperature, temperature_c))):
            if verdict.values is not None:
                measured[kind, index] = True
                used[ends] = verdict.values[row]
        notices += _notices(station.name, pressure, temperature, model.name)
    return Weather(pressure_hpa, temperature_c, measured[0], measured[1], tuple(notices))


@dataclass(frozen=True)
class _Verdict:
    values: Floats | None
    """With the gaps bridged; None if too few readings are sound."""
    fault: str
    """The commonest one."""
    faulty_share: float


def _judge(days: Floats, readings: Floats, suspect: Mapping[str, Bools], spike: float) -> _Verdict:
    faults = {"missing": np.isnan(readings), **suspect}
    sound = ~np.any(list(faults.values()), axis=0)
    if sound.any() and np.ptp(readings[sound]) == 0 and np.ptp(days[sound]) > _STUCK_AFTER_DAYS:
        faults["constant"] = sound
    else:
        faults["erratic"] = np.zeros_like(sound)
        faults["erratic"][sound] = _spikes(readings[sound], spike)
    sound = ~np.any(list(faults.values()), axis=0)
    enough = sound.sum() >= min(_FEWEST_READINGS, len(sound))
    return _Verdict(
        values=np.interp(days, days[sound], readings[sound]) if enough else None,
        fault=max(faults, key=lambda fault: faults[fault].sum()),
        faulty_share=1 - float(sound.mean()),
    )


def _spikes(readings: Floats, limit: float) -> Bools:
    if len(readings) < _SPIKE_WINDOW:
        return np.zeros(len(readings), dtype=bool)
    windows = sliding_window_view(np.pad(readings, _SPIKE_WINDOW // 2, mode="reflect"), _SPIKE_WINDOW)
    return np.asarray(np.abs(readings - np.median(windows, axis=1)) > limit)


def _notices(station: str, pressure: _Verdict, temperature: _Verdict, model_name: str) -> list[str]:
    notices = []
    if pressure.values is None:
        also = ", as is the temperature" if temperature.values is None else ""
        notices.append(
            f"The pressure at {station} is {pressure.fault}, and is taken from {model_name}{also}. "
            "Its wet delays may be off by centimetres (2.3 mm per hPa); its total delays are hardly affected."
        )
    elif pressure.faulty_share > _SHARE_WORTH_A_NOTICE:
        notices.append(
            f"The pressure at {station} is {pressure.fault} in {100 * pressure.faulty_share:.0f} % of its "
            "scans, where it is interpolated from the others."
        )
    if temperature.values is None and pressure.values is not None:
        notices.append(
            f"The temperature at {station} is {temperature.fault}, and is taken from {model_name}."
        )
    return notices
