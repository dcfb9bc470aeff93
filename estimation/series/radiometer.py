"""From a radiometer's lines of sight to the zenith, and from water vapour to delay; Soja (2016), 4.2.2."""

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.table import station_name
from estimation.formats.troposphere.records import (
    ZERO_CELSIUS_K,
    RadiometerRecord,
    Site,
    TroposphereFile,
    tidy_series,
    without_empty,
)

LOWEST_ELEVATION_DEG = 20.0
RAIN_LIQUID_MM = 0.7
USUAL_MEAN_TEMPERATURE_K = 275.0
_VAPOUR_GAS_CONSTANT_J_PER_KG_K = 461.5
_K2_PRIME_K_PER_PA, _K3_K2_PER_PA = 0.221, 3739.0


def wet_delay_of_vapour_mm(vapour_kg_per_m2: Floats, mean_temperature_k: Floats) -> Floats:
    """Bevis et al. (1994)."""
    refractivity = _K2_PRIME_K_PER_PA + _K3_K2_PER_PA / mean_temperature_k
    return 1e-3 * _VAPOUR_GAS_CONSTANT_J_PER_KG_K * refractivity * vapour_kg_per_m2


def mean_temperature_k(surface_temperature_c: Floats) -> Floats:
    """Of the water vapour above a site; Bevis et al. (1992)."""
    return 70.2 + 0.72 * (surface_temperature_c + ZERO_CELSIUS_K)


def wet_mapping(elevation_deg: Floats) -> Floats:
    """Chao's wet mapping function, which above 20° needs no weather data."""
    sine, cosine = np.sin(np.radians(elevation_deg)), np.abs(np.cos(np.radians(elevation_deg)))
    return np.asarray(1 / (sine + 0.00035 * cosine / (sine + 0.017 * cosine)))


def in_the_zenith(record: RadiometerRecord) -> TroposphereFile:
    """Without low elevations and rain. Liquid water is kept throughout, since it can screen another file."""
    high = np.abs(record.elevation_deg - 90) <= 90 - LOWEST_ELEVATION_DEG
    mapping = np.where(high, wet_mapping(np.where(high, record.elevation_deg, 90)), np.nan)
    liquid_mm = record.liquid_mm / mapping
    rain = high & (record.flagged | (liquid_mm > RAIN_LIQUID_MM))
    dry_mapping = np.where(rain, np.nan, mapping)

    def within(values: Floats, lowest: float, highest: float) -> Floats:
        return np.where((values > lowest) & (values < highest), values, np.nan)

    series = {
        "zwd_mm": tidy_series(record.epoch, within(record.delay_mm / dry_mapping, 0, 1000)),
        "vapour_kg_per_m2": tidy_series(record.epoch, within(record.vapour_kg_per_m2 / dry_mapping, 0, 150)),
        "liquid_mm": tidy_series(record.epoch, within(liquid_mm, -10, 1000)),
        "temperature_c": tidy_series(record.epoch, within(record.temperature_c, -90, 60)),
    }
    left_out = {
        f"below {LOWEST_ELEVATION_DEG:g}° elevation": np.sum(~high),
        "in rain or flagged": np.sum(rain),
    }
    notices = [
        f"{count} of {len(high)} samples were {why}, and left out."
        for why, count in left_out.items()
        if count
    ]
    if not any(len(one.epoch) for name, one in series.items() if name != "temperature_c"):
        raise InputError(" ".join(["The radiometer file holds no usable sample.", *notices]))
    site = Site(station_name(record.site), record.position_m, without_empty(series))
    return TroposphereFile(record.format, "wvr", record.producer, (site,), (*record.notices, *notices))
