"""Findings on wet delays that no atmosphere gives."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from estimation.findings import Finding
from estimation.geodesy.ellipsoid import geodetic
from estimation.session.analysis import Analysis
from estimation.session.network import site_of
from estimation.session.solution import StationResult

_MM_PER_HPA = 2.28
"""What an error of the pressure puts into the wet delay."""
_LEAST_MM = -10.0
"""In the driest air, noise and a barometer that is off by 2 hPa give down to this."""
_MOST_MM = 500.0
"""At sea level. The wettest tropical air gives some 450 mm."""
_VAPOUR_HEIGHT_M = 5_000.0
"""Over which that limit falls by e. Vapour itself thins twice as fast, so this errs on the safe side."""
_INVERSION_K = 20.0
"""By how much the air aloft may be warmer than the thermometer."""
_SPELL_SHARE = 0.1
"""Of a station's epochs. An impossible spell that lasts longer is no stray value."""
_SIGMAS = 3.0
"""By which a value must pass a limit, where noise alone could take it there."""
_WEAK_MM = 30.0
"""With a larger sigma, the lack of data is the likeliest cause. A sound wet delay has a tenth of it."""
_MOST_ERROR_HPA = 85.0
"""A reading that is further off is set aside as implausible, and so cannot be the cause."""
_TWINS_MM = 12.0
"""Antennas on one site agree to 3 mm. They part by this with 5 hPa between their barometers."""


def wet_delay_findings(analysis: Analysis, stations: Sequence[StationResult]) -> Iterator[Finding]:
    if analysis.settings.zwd == "fixed":
        return
    site, possible = site_of(analysis, analysis.stations), []
    for place, station in enumerate(stations):
        measured = bool(analysis.delays.pressure_measured[analysis.stations[place]])
        if finding := _impossible(station, measured=measured):
            yield finding
        else:
            possible.append(place)
    for first, second in combinations(possible, 2):
        if site[first] == site[second]:
            yield from _unlike_twins(stations[first], stations[second])


def _most_wet_delay_mm(height_m: float, temperature_c: float | None = None) -> float:
    """The most that the air above a station can give: Saastamoinen's (1972) wet term, for saturated air."""
    most_mm = _MOST_MM * np.exp(-max(height_m, 0) / _VAPOUR_HEIGHT_M)
    if temperature_c is None:
        return float(most_mm)
    aloft_c = temperature_c + _INVERSION_K
    vapour_hpa = 6.112 * np.exp(17.62 * aloft_c / (243.12 + aloft_c))  # Magnus's formula.
    return float(min(most_mm, 2.277 * (1255 / (aloft_c + 273.15) + 0.05) * vapour_hpa - 3 * _LEAST_MM))


def _impossible(station: StationResult, *, measured: bool) -> Finding | None:
    zwd = station.series["zwd_mm"]
    if not len(zwd.value):
        return None
    warmest_c = float(station.series["temperature_c"].value.max()) if measured else None
    most_mm = _most_wet_delay_mm(float(geodetic(station.position_m)[2]), warmest_c)
    usual_mm, beyond_mm = float(np.median(zwd.value)), np.maximum(_LEAST_MM - zwd.value, zwd.value - most_mm)
    if not _LEAST_MM <= usual_mm <= most_mm:
        found, value_mm = "is", usual_mm
    elif np.mean(beyond_mm > _SIGMAS * zwd.sigma) > _SPELL_SHARE:
        found, value_mm = "reaches", float(zwd.value[beyond_mm.argmax()])
    else:
        return None
    excess_mm, sigma_mm = max(-value_mm, value_mm - most_mm), float(np.median(zwd.sigma))
    error_hpa = excess_mm / _MM_PER_HPA
    if sigma_mm > _WEAK_MM:
        cause = f"It is only known to ± {sigma_mm:.0f} mm: the station has too few usable observations."
    elif error_hpa > _MOST_ERROR_HPA:
        cause = "No pressure explains that. Check the antenna's axis offset, and look at its residuals."
    elif measured:
        cause = (
            f"Its barometer is off by {error_hpa:.0f} hPa or more, or else its axis offset or its delays are "
            "wrong. Look at its weather plot; a hand edit can set the readings aside."
        )
    else:
        cause = (
            f"Its pressure is a model's, and {error_hpa:.0f} hPa of error would do that. Add VMF files for "
            "the day."
        )
    return Finding(
        "error",
        station.name,
        f"The wet delay of {station.name} {found} {value_mm:,.0f} mm, which is impossible: the air there "
        f"gives 0 to {most_mm:.0f} mm. {cause}",
    )


def _unlike_twins(first: StationResult, second: StationResult) -> Iterator[Finding]:
    one, other = first.series["zwd_mm"], second.series["zwd_mm"]
    _, own, others = np.intersect1d(one.epoch, other.epoch, return_indices=True)
    if not len(own):
        return
    difference_mm = float(np.median(one.value[own] - other.value[others]))
    sigma_mm = np.median(np.hypot(one.sigma[own], other.sigma[others]))
    if abs(difference_mm) > max(_TWINS_MM, _SIGMAS * sigma_mm):
        for station, twin, sign in ((first, second, 1), (second, first, -1)):
            yield Finding(
                "warning",
                station.name,
                f"The wet delay of {station.name} differs by {sign * difference_mm:+.0f} mm from that of "
                f"{twin.name}, under the same air. One of their barometers may be off by "
                f"{abs(difference_mm) / _MM_PER_HPA:.0f} hPa: compare their weather plots.",
            )
