"""The rows of a solution's tables."""

import re
from collections import Counter

import numpy as np

from estimation.geodesy.ellipsoid import up_east_north
from estimation.products.outputs import baseline_lengths
from estimation.session.settings import Settings
from estimation.session.solution import Solution as Result
from vlbihub.core.forms import as_text

Row = dict[str, object]

_EOP = (("x pole", "mas"), ("y pole", "mas"), ("UT1 − UTC", "ms"), ("dX", "mas"), ("dY", "mas"))


def station_rows(result: Result) -> list[Row]:
    rows: list[Row] = []
    for index, station in enumerate(result.stations):
        local = up_east_north(station.position_m)
        shift_mm = 1e3 * local @ (station.position_m - station.apriori_position_m)
        own = slice(3 * index, 3 * index + 3)
        sigma_mm = 1e3 * np.sqrt(np.diag(local @ result.position_covariance_m2[own, own] @ local.T).clip(0))
        rows.append({"station": station, "shifts": list(zip(shift_mm, sigma_mm, strict=True))})
    return rows


def baseline_rows(result: Result) -> list[Row]:
    apriori_m = {station.name: station.apriori_position_m for station in result.stations}
    return [
        {
            "name": f"{first} – {second}",
            "length_m": length_m,
            "sigma_mm": sigma_mm,
            "change_mm": 1e3 * (length_m - np.linalg.norm(apriori_m[second] - apriori_m[first])),
        }
        for first, second, length_m, sigma_mm in baseline_lengths(result)
    ]


def source_rows(result: Result) -> list[Row]:
    """Corrections to the a priori positions, with the right ascension's measured along the sky."""
    constants = result.constants
    place = {(parameter.kind, parameter.owner): i for i, parameter in enumerate(constants.parameters)}
    sigma = np.sqrt(np.diag(constants.covariance).clip(0))
    rows: list[Row] = []
    for name in sorted(owner for kind, owner in place if kind == "ra"):
        both = [place["ra", name], place["dec", name]]
        scale = np.array([np.cos(np.radians(constants.parameters[both[1]].apriori / 3.6e6)), 1])
        shifts = zip(scale * constants.correction[both], scale * sigma[both], strict=True)
        rows.append({"name": name, "shifts": list(shifts)})
    return rows


def eop_rows(result: Result) -> list[Row]:
    eop, free = result.eop, None if result.eop.tied_to_iers else result.free_eop
    return [
        {
            "name": name,
            "unit": unit,
            "value": eop.value[index],
            "sigma": eop.sigma[index],
            "rate": eop.rate_per_day[index],
            "rate_sigma": eop.rate_sigma_per_day[index],
            "free": free and (free.value[index], free.sigma[index]),
        }
        for index, (name, unit) in enumerate(_EOP)
    ]


def rejection_counts(result: Result) -> list[tuple[str, int]]:
    """Outliers are counted together, whatever their size."""
    reasons = result.residuals.reason[~result.residuals.used].tolist()
    return Counter(re.sub(r" of [\d.]+ σ", "", reason) for reason in reasons).most_common()


def setting_rows(settings: Settings) -> list[Row]:
    default = Settings()
    return [
        {
            "name": name,
            "title": Settings.model_fields[name].title,
            "value": as_text(value),
            "changed": value != getattr(default, name),
        }
        for name, value in settings
    ]
