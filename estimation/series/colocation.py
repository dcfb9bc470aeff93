"""Which VLBI station a site belongs to, and its wet delay on that station's terms; Soja (2016), 4.2.1."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.delay.troposphere.hydrostatic import zenith_hydrostatic_delay_m
from estimation.formats.troposphere.records import COLOCATED_WITHIN_M as COLOCATED_WITHIN_M
from estimation.formats.troposphere.records import ZERO_CELSIUS_K, Site
from estimation.geodesy.ellipsoid import geodetic
from estimation.series import radiometer
from estimation.series.sampling import EMPTY, interpolated, joined, known, rows_of, seconds
from estimation.timeseries import Series

_LAPSE_RATE_K_PER_M = 0.0045
_GRAVITY_M_PER_S2 = 9.80665
_DRY_GAS_CONSTANT_J_PER_KG_K = 287.058
_USUAL_TEMPERATURE_C = 15.0
_SEA_LEVEL_HPA, _SCALE_HEIGHT_M = 1013.25, 8400.0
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
    hydrostatic_mm: Series = EMPTY
    """In the zenith. Where it is given, it stands in for the pressure."""
    height_m: float | None = None
    """The barometer's, if it has one of its own."""
    is_measured: bool = False
    """By a weather station, and so better than the hydrostatic delay that a GNSS program assumed."""

    @classmethod
    def of(cls, source: str, position_m: Floats | None, series: Mapping[str, Series]) -> "Weather":
        hydrostatic_mm = series.get("zhd_mm", EMPTY)
        if "zhd_mm" not in series and "ztd_mm" in series and "zwd_mm" in series:
            total = series["ztd_mm"]
            hydrostatic_mm = known(replace(total, value=total.value - _at(series["zwd_mm"], total.epoch)))
        pressure_hpa, temperature_c = series.get("pressure_hpa", EMPTY), series.get("temperature_c", EMPTY)
        is_measured = series.keys() <= {"pressure_hpa", "temperature_c"}
        return cls(source, position_m, pressure_hpa, temperature_c, hydrostatic_mm, is_measured=is_measured)

    @classmethod
    def at(cls, source: str, site: Site) -> "Weather":
        return replace(cls.of(source, site.position_m, site.series), height_m=site.barometer_height_m)


def are_apart(position_m: Floats | None, other_m: Floats | None) -> bool:
    """Whether two places are known to be different sites, whatever they are called."""
    if position_m is None or other_m is None:
        return False
    return bool(np.linalg.norm(position_m - other_m) > COLOCATED_WITHIN_M)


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
    own = Weather.at("the file", site)
    # Without the antenna's height, the VLBI station's pressure is no better than the file's own wet delay.
    if vlbi and (site.position_m is not None or not site.series.keys() & {"zwd_mm", "zhd_mm"}):
        yield _from_pressure(site, vlbi)
    for weather in (own, *models):
        if weather.is_measured or weather.height_m is not None:
            yield _from_pressure(site, weather)
    yield "", site.series.get("zwd_mm", EMPTY)
    for weather in (own, *models):
        yield _from_hydrostatic(site, weather)
        yield _from_pressure(site, weather)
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


def _from_hydrostatic(site: Site, weather: Weather) -> tuple[str, Series]:
    """It is proportional to the pressure, and is carried to the antenna in the same way."""
    if not (total := site.series.get("ztd_mm")):
        return "", EMPTY
    rise_m = _rise_m(site, replace(weather, height_m=None))
    hydrostatic_mm = _carried(weather.hydrostatic_mm, weather, total.epoch, rise_m)
    return _note("hydrostatic delay", weather, rise_m), replace(total, value=total.value - hydrostatic_mm)


def _from_pressure(site: Site, weather: Weather) -> tuple[str, Series]:
    if not (total := site.series.get("ztd_mm")):
        return "", EMPTY
    rise_m = _rise_m(site, weather)
    pressure_hpa = _carried(weather.pressure_hpa, weather, total.epoch, rise_m)
    note = _note("pressure", weather, rise_m)
    if (position_m := weather.position_m if site.position_m is None else site.position_m) is not None:
        latitude_rad, _, height_m = geodetic(position_m)
    else:
        latitude_rad = np.asarray(np.pi / 4)
        height_m = _SCALE_HEIGHT_M * np.log(_SEA_LEVEL_HPA / pressure_hpa)
        note += ", and at 45° latitude for want of a position, which can be 6 mm off"
    hydrostatic_mm = 1000 * zenith_hydrostatic_delay_m(pressure_hpa, latitude_rad, height_m)
    return note, replace(total, value=total.value - hydrostatic_mm)


def _rise_m(site: Site, weather: Weather) -> float:
    """An antenna or a barometer whose height is not known is taken to stand at the other's."""
    if site.position_m is None:
        return 0.0
    below_m = weather.height_m
    if below_m is None:
        below_m = float(geodetic(site.position_m if weather.position_m is None else weather.position_m)[2])
    return float(geodetic(site.position_m)[2]) - below_m


def _carried(quantity: Series, weather: Weather, epoch: Epochs, rise_m: float) -> Floats:
    temperature_c = np.nan_to_num(_at(weather.temperature_c, epoch), nan=_USUAL_TEMPERATURE_C)
    return pressure_above_hpa(_at(quantity, epoch), temperature_c, rise_m)


def _note(quantity: str, weather: Weather, rise_m: float) -> str:
    carried = f"carried {rise_m:+.1f} m" if abs(rise_m) >= 0.05 else "as if at the antenna's height"
    return f"The total delay was made a wet delay with the {quantity} of {weather.source}, {carried}"


def _at(weather: Series, epoch: Epochs) -> Floats:
    """Weather changes slowly, so it bridges longer gaps than delays do, and holds briefly beyond its ends."""
    weather = known(weather)
    value = interpolated(weather, epoch, _WEATHER_GAP_S).value
    for end in (0, -1) if len(weather.epoch) else ():
        near = np.abs(seconds(epoch, weather.epoch[end])) <= _WEATHER_HOLDS_S
        value[near & np.isnan(value)] = weather.value[end]
    return value
