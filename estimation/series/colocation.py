"""Which VLBI station a site belongs to, and its wet delay on that station's terms; Soja (2016), 4.2.1."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.delay.troposphere.hydrostatic import zenith_hydrostatic_delay_m
from estimation.formats.troposphere.records import ZERO_CELSIUS_K, Site
from estimation.geodesy.ellipsoid import geodetic
from estimation.series import radiometer
from estimation.series.sampling import EMPTY, interpolated, joined, known, rows_of, seconds
from estimation.timeseries import Series

COLOCATED_WITHIN_M = 2000.0
_LAPSE_RATE_K_PER_M = 0.0045
_GRAVITY_M_PER_S2 = 9.80665
_DRY_GAS_CONSTANT_J_PER_KG_K = 287.058
_USUAL_TEMPERATURE_C = 15.0
_WEATHER_GAP_S, _WEATHER_HOLDS_S = 6 * 3600.0, 1800.0
_LIQUID_WITHIN_S = 60.0


@dataclass(frozen=True)
class Weather:
    """Pressure and temperature, measured or modelled near a site."""

    source: str
    """For notes: "the VLBI station", say."""
    position_m: Floats | None
    pressure_hpa: Series
    temperature_c: Series

    @classmethod
    def of(cls, source: str, position_m: Floats | None, series: Mapping[str, Series]) -> "Weather":
        return cls(source, position_m, series.get("pressure_hpa", EMPTY), series.get("temperature_c", EMPTY))


def site_code(name: str) -> str:
    """A long GNSS name such as ONSA00SWE as its four characters. Other names stay as they are."""
    return name[:4] if re.fullmatch(r"[A-Z0-9]{4}\d\d[A-Z]{3}", name) else name


def stations_near(position_m: Floats, stations_m: Mapping[str, Floats]) -> list[str]:
    """The co-located stations, nearest first. A site may have several telescopes."""
    names = list(stations_m)
    distance_m = np.linalg.norm(np.reshape(list(stations_m.values()), (-1, 3)) - position_m, axis=1)
    return [names[index] for index in np.argsort(distance_m) if distance_m[index] <= COLOCATED_WITHIN_M]


def pressure_above_hpa(pressure_hpa: Floats, temperature_c: Floats, rise_m: Floats | float) -> Floats:
    """Soja (2016), eq. 4.1."""
    exponent = _GRAVITY_M_PER_S2 / (_DRY_GAS_CONSTANT_J_PER_KG_K * _LAPSE_RATE_K_PER_M)
    return pressure_hpa * (1 - _LAPSE_RATE_K_PER_M * rise_m / (temperature_c + ZERO_CELSIUS_K)) ** exponent


def wet_delay(
    site: Site, vlbi: Weather | None = None, models: Sequence[Weather] = ()
) -> tuple[Series, list[str]]:
    """The site's ZWD (mm), and notes on how it was derived. Each epoch takes the best way that has data."""
    zwd, used = EMPTY, []
    for note, candidate in _ways(site, vlbi, models):
        usable = known(candidate)
        if len(usable.epoch) and (gained := len((fuller := joined([zwd, usable])).epoch) - len(zwd.epoch)):
            zwd = fuller
            used.append((note, gained))
    notes = [f"{note} ({count:,} epochs)." if used[1:] else f"{note}." for note, count in used if note]
    if "ztd_mm" in site.series and (lost := np.sum(~np.isin(site.series["ztd_mm"].epoch, zwd.epoch))):
        notes.append(f"Total delays without a pressure to turn them into wet delays were left out: {lost}.")
    if "liquid_mm" in site.series:
        rain = (
            interpolated(site.series["liquid_mm"], zwd.epoch, _LIQUID_WITHIN_S).value
            > radiometer.RAIN_LIQUID_MM
        )
        zwd = rows_of(zwd, ~rain)
        notes += [f"Samples in rain were left out: {rain.sum()}."] if rain.any() else []
    return zwd, notes


def _ways(site: Site, vlbi: Weather | None, models: Sequence[Weather]) -> Iterator[tuple[str, Series]]:
    own = Weather.of("the file", site.position_m, site.series)
    if vlbi:
        yield _from_total(site, vlbi)
    yield "", site.series.get("zwd_mm", EMPTY)
    for weather in (own, *models):
        yield _from_total(site, weather)
    if not (vapour := site.series.get("vapour_kg_per_m2")):
        return
    temperatures_k = {
        "the file's mean temperature": _at(site.series.get("mean_temperature_k", EMPTY), vapour.epoch)
    }
    for weather in (own, *filter(None, [vlbi]), *models):
        surface_c = _at(weather.temperature_c, vapour.epoch)
        temperatures_k[f"the temperature of {weather.source}"] = radiometer.mean_temperature_k(surface_c)
    usual = f"an assumed mean temperature of {radiometer.USUAL_MEAN_TEMPERATURE_K:g} K, which can be 5 % off"
    temperatures_k[usual] = np.full(len(vapour.epoch), radiometer.USUAL_MEAN_TEMPERATURE_K)
    for source, temperature_k in temperatures_k.items():
        value, sigma = (
            radiometer.wet_delay_of_vapour_mm(column, temperature_k)
            for column in (vapour.value, vapour.sigma)
        )
        yield f"Water vapour was converted to delay with {source}", Series(vapour.epoch, value, sigma)


def _from_total(site: Site, weather: Weather) -> tuple[str, Series]:
    """An antenna or a barometer whose position is not known is taken to stand at the other's."""
    positions_m = [
        position_m for position_m in (site.position_m, weather.position_m) if position_m is not None
    ]
    if not positions_m or not (total := site.series.get("ztd_mm")):
        return "", EMPTY
    latitude_rad, _, height_m = geodetic(positions_m[0])
    rise_m = float(height_m - geodetic(positions_m[-1])[2])
    temperature_c = np.nan_to_num(_at(weather.temperature_c, total.epoch), nan=_USUAL_TEMPERATURE_C)
    pressure_hpa = pressure_above_hpa(_at(weather.pressure_hpa, total.epoch), temperature_c, rise_m)
    hydrostatic_mm = 1000 * zenith_hydrostatic_delay_m(pressure_hpa, latitude_rad, height_m)
    carried = f"carried {rise_m:+.1f} m" if abs(rise_m) >= 0.05 else "as if at the antenna's height"
    note = f"The total delay was made a wet delay with the pressure of {weather.source}, {carried}"
    return note, replace(total, value=total.value - hydrostatic_mm)


def _at(weather: Series, epoch: Epochs) -> Floats:
    """Weather changes slowly, so it bridges longer gaps than delays do, and holds briefly beyond its ends."""
    weather = known(weather)
    value = interpolated(weather, epoch, _WEATHER_GAP_S).value
    for end in (0, -1) if len(weather.epoch) else ():
        near = np.abs(seconds(epoch, weather.epoch[end])) <= _WEATHER_HOLDS_S
        value[near & np.isnan(value)] = weather.value[end]
    return value
