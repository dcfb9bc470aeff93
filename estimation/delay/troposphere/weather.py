"""Which of a session's weather readings to believe, and what to use in place of the others.

A station with some sound readings has its gaps bridged from them, because a change to a model in mid-session
would put a step into its wet delays. A station with none borrows those of an antenna on the same site,
and only failing that gets the model's values.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from estimation.arrays import Bools, Floats, Ints
from estimation.epochs import days_since
from estimation.findings import Finding
from estimation.formats.sessions.records import Session
from estimation.geodesy.ellipsoid import geodetic

_PLACEHOLDER_HPA, _PLACEHOLDER_C = 1000.0, 10.0
_POSSIBLE_C = (-75.0, 58.0)
_STUCK_AFTER_DAYS = 0.5
_FEWEST_READINGS = 3
_SPIKE_WINDOW = 9
_SPIKE_HPA, _SPIKE_C = 5.0, 15.0
_SHARE_WORTH_A_NOTICE = 0.02
_MODEL = -1
_SAME_SITE_M = 5_000.0
_SCALE_HEIGHT_M = 8_400.0
_BIASED_HPA = 5.0
"""From a weather model's mean, which is good to some 2 hPa where the ground is not steep."""


@dataclass(frozen=True)
class ModelWeather:
    """What a model expects at each station. Arrays are shaped (stations,)."""

    name: str
    """As a notice calls it, such as "GPT3"."""
    pressure_hpa: Floats
    temperature_c: Floats
    pressure_error_hpa: float = 0.0
    """How far the model's mean may be off, beyond what the weather does."""
    of_the_day: tuple[int, ...] = ()
    """The stations whose values are a weather model's for that day, and not a climate's."""


@dataclass(frozen=True)
class Weather:
    pressure_hpa: Floats
    """(n, 2) and finite, as is the next."""
    temperature_c: Floats
    pressure_measured: Bools
    """(stations,): false where the values are the model's. Likewise the next."""
    temperature_measured: Bools
    findings: tuple[Finding, ...]

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(finding.text for finding in self.findings)


def standard_atmosphere(height_m: Floats) -> ModelWeather:
    """The troposphere of the International Standard Atmosphere (ISO 2533)."""
    cooling_k = 0.0065 * np.minimum(height_m, 11_000)
    pressure_hpa = 1013.25 * (1 - cooling_k / 288.15) ** 5.25588
    return ModelWeather("a standard atmosphere", pressure_hpa, 15 - cooling_k, pressure_error_hpa=15.0)


@dataclass(frozen=True)
class _Verdict:
    """On one quantity at one station."""

    days: Floats
    readings: Floats
    """Only the sound ones, and none if too few are."""
    fault: str
    """The commonest one."""
    faulty_share: float


def judge_weather(session: Session, model: ModelWeather | None = None) -> Weather:
    """Pressure and temperature for every observation. Without a model, a standard atmosphere is used."""
    observations = session.observations
    position_m = np.array([station.position_m for station in session.stations])
    latitude_rad, _, height_m = geodetic(position_m)
    model = model or standard_atmosphere(height_m)
    # Pressure strays from its mean by little in the tropics, and by up to 60 hPa in the storm tracks.
    tolerance_hpa = 20 + 50 * np.sin(latitude_rad) ** 2 + model.pressure_error_hpa
    day = days_since(observations.epoch.min(), observations.epoch)
    ends = [np.nonzero(observations.station == index) for index in range(len(position_m))]
    pressures, temperatures = zip(
        *(
            _judge_station(
                day[at[0]], observations.pressure_hpa[at], observations.temperature_c[at], *expected
            )
            for at, *expected in zip(ends, model.pressure_hpa, tolerance_hpa, strict=True)
        ),
        strict=True,
    )
    barometers, thermometers = _instruments(position_m, pressures), _instruments(position_m, temperatures)
    pressure_hpa, temperature_c = (
        model.pressure_hpa[observations.station],
        model.temperature_c[observations.station],
    )
    origins = [*(station.name for station in session.stations), model.name]
    findings = []
    for index, (at, barometer, thermometer) in enumerate(zip(ends, barometers, thermometers, strict=True)):
        if barometer != _MODEL:
            thinning = np.exp((height_m[barometer] - height_m[index]) / _SCALE_HEIGHT_M)
            pressure_hpa[at] = thinning * _at(pressures[barometer], day[at[0]])
        if thermometer != _MODEL:
            temperature_c[at] = _at(temperatures[thermometer], day[at[0]])
        if len(at[0]):
            texts = _notices(origins, index, pressures[index], barometer, temperatures[index], thermometer)
            findings += [
                Finding("warning" if barometer == _MODEL else "info", origins[index], text) for text in texts
            ]
        if len(at[0]) and index in model.of_the_day:
            findings += _biased(origins[index], float(np.mean(pressure_hpa[at]) - model.pressure_hpa[index]))
    return Weather(pressure_hpa, temperature_c, barometers != _MODEL, thermometers != _MODEL, tuple(findings))


def _biased(station: str, bias_hpa: float) -> list[Finding]:
    text = (
        f"The pressure at {station} is {bias_hpa:+.0f} hPa from the VMF files'. If its barometer is wrong, "
        f"its wet delays are off by {-2.28 * bias_hpa:+.0f} mm. A hand edit can set the readings aside."
    )
    return [Finding("warning", station, text)] if abs(bias_hpa) > _BIASED_HPA else []


def _at(verdict: _Verdict, day: Floats) -> Floats:
    return np.interp(day, verdict.days, verdict.readings)


def _instruments(position_m: Floats, verdicts: Sequence[_Verdict]) -> Ints:
    """Whose readings each station uses: its own, those of the nearest antenna on its site, or `_MODEL`."""
    distance_m = np.linalg.norm(position_m[:, None] - position_m, axis=2) - np.eye(len(position_m))
    distance_m[:, [not len(verdict.readings) for verdict in verdicts]] = np.inf
    return np.where(distance_m.min(axis=1) < _SAME_SITE_M, distance_m.argmin(axis=1), _MODEL)


def _judge_station(
    day: Floats, pressure_hpa: Floats, temperature_c: Floats, expected_hpa: float, tolerance_hpa: float
) -> tuple[_Verdict, _Verdict]:
    days, first = np.unique(day, return_index=True)
    pressure_hpa, temperature_c = pressure_hpa[first], temperature_c[first]
    placeholder = (pressure_hpa == _PLACEHOLDER_HPA) & (temperature_c == _PLACEHOLDER_C)
    far = np.abs(pressure_hpa - expected_hpa) > tolerance_hpa
    impossible = (temperature_c < _POSSIBLE_C[0]) | (temperature_c > _POSSIBLE_C[1])
    return (
        _judge(days, pressure_hpa, {"a placeholder": placeholder, "implausible": far}, _SPIKE_HPA),
        _judge(days, temperature_c, {"a placeholder": placeholder, "impossible": impossible}, _SPIKE_C),
    )


def _judge(days: Floats, readings: Floats, suspect: Mapping[str, Bools], spike: float) -> _Verdict:
    faults = {"missing": np.isnan(readings), **suspect}
    sound = ~np.any(list(faults.values()), axis=0)
    if sound.any() and np.ptp(readings[sound]) == 0 and np.ptp(days[sound]) > _STUCK_AFTER_DAYS:
        faults["constant"] = sound
    else:
        faults["erratic"] = np.zeros_like(sound)
        faults["erratic"][sound] = _spikes(readings[sound], spike)
    sound = ~np.any(list(faults.values()), axis=0)
    sound &= sound.sum() >= min(_FEWEST_READINGS, len(sound))
    commonest = max(faults, key=lambda fault: faults[fault].sum())
    return _Verdict(days[sound], readings[sound], commonest, faulty_share=np.sum(~sound) / max(len(sound), 1))


def _spikes(readings: Floats, limit: float) -> Bools:
    if len(readings) < _SPIKE_WINDOW:
        return np.zeros(len(readings), dtype=bool)
    windows = sliding_window_view(np.pad(readings, _SPIKE_WINDOW // 2, mode="reflect"), _SPIKE_WINDOW)
    return np.asarray(np.abs(readings - np.median(windows, axis=1)) > limit)


def _notices(
    origins: Sequence[str],
    index: int,
    pressure: _Verdict,
    barometer: int,
    temperature: _Verdict,
    thermometer: int,
) -> list[str]:
    """`origins` holds the stations' names, and last the model's."""
    station, notices = origins[index], []
    if barometer != index:
        also = ", as is the temperature" if thermometer == barometer else ""
        harm = (
            " Its wet delays may be off by centimetres (2.3 mm per hPa), its total delays by far less. "
            "Use those, or add VMF files for the day."
        )
        notices.append(
            f"The pressure at {station} is {pressure.fault}, and is taken from {origins[barometer]}{also}."
            + harm * bool(barometer == _MODEL)
        )
    elif pressure.faulty_share > _SHARE_WORTH_A_NOTICE:
        notices.append(
            f"The pressure at {station} is {pressure.fault} in {100 * pressure.faulty_share:.0f} % of its "
            "scans, where it is interpolated from the others."
        )
    if thermometer not in (index, barometer):
        notices.append(
            f"The temperature at {station} is {temperature.fault}, and is taken from {origins[thermometer]}."
        )
    return notices
