"""Antennas whose stated mount type is wrong, found by trying the others.

The wrong fixed axis under an offset of metres puts metres into the position, and decimetres into the wet
delay and the residuals. So the test comes before the editing, and must bear what that has yet to find. With
robust weights it fits the differences of consecutive delays on each baseline, of which a break spoils one.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from estimation.arrays import Floats, Ints
from estimation.delay.antenna.axis_offset import axis_offset_factor, fixed_axis
from estimation.geodesy.ellipsoid import geodetic
from estimation.session.analysis import SIGNS, Analysis
from estimation.session.parameters.group import station_columns
from estimation.units import SPEED_OF_LIGHT_M_PER_S

_MOUNTS = {
    "AZEL": "azimuth-elevation",
    "EQUA": "equatorial",
    "X-YN": "X-Y with the fixed axis to the north",
    "X-YE": "X-Y with the fixed axis to the east",
    "RICH": "Richmond's",
}
_SMALLEST_OFFSET_M = 0.1
"""Under a smaller one, the mount type changes the delays by less than this fit can see."""
_MOST_STEPS = 2500
"""Differences that are fitted. More cost time, and metres need no more."""
_FEWEST_STEPS = 20
"""At a station. Its position, clock and wet delay take five."""
_NOISE_M = 0.03
"""Of a difference: turbulence, and the models that a session without catalogues lacks."""
_RATE_SIGMA_M_PER_DAY, _WET_SIGMA_M, _POSITION_SIGMA_M = 1e5, 0.5, 10.0
"""So loose that they only keep the fit from being singular."""
_REWEIGHTINGS = 8
"""Enough to bring the scale down from a clock's kilometres to the noise."""
_DECISIVE = 25.0
"""By how much another mount must raise the log-likelihood. In real sessions, no wrong one gains anything."""


def with_fitting_mounts(analysis: Analysis) -> Analysis:
    """The analysis with another mount type, and a finding, wherever the delays leave no doubt about it."""
    offset_m = analysis.delays.apriori.axis_offset_m
    suspects = [int(station) for station in analysis.stations if abs(offset_m[station]) > _SMALLEST_OFFSET_M]
    while suspects and (found := _better_mount(analysis, suspects)):
        analysis = _with_mount(analysis, *found)
        suspects.remove(found[0])
    return analysis


def _better_mount(analysis: Analysis, suspects: list[int]) -> tuple[int, str] | None:
    later, earlier = _consecutive(analysis)
    counts = np.bincount(analysis.pairs[later].ravel(), minlength=len(analysis.names))
    options = [
        (station, mount)
        for station in suspects
        for mount in _MOUNTS
        if counts[station] >= _FEWEST_STEPS and mount != analysis.delays.apriori.mount[station]
    ]
    if not options:
        return None

    # A baseline may be listed either way round.
    same = np.where(analysis.pairs[later, 0] == analysis.pairs[earlier, 0], 1.0, -1.0)
    shape = len(later), len(analysis.value_m)
    row = np.arange(len(later))
    signs, columns = np.append(np.ones(len(later)), -same), np.append(later, earlier)
    steps = csr_array((signs, (np.tile(row, 2), columns)), shape)
    design, value_m = steps @ _design(analysis), np.asarray(steps @ analysis.value_m)
    changes_m = np.column_stack([_change_m(analysis, *option) for option in options])
    others_m = value_m[:, None] - np.asarray(steps @ changes_m)
    misfit, weight = _robust_fit(design, value_m)
    # With the weights held, all options are tried at once. Only the best is then fitted in earnest.
    misfits = _misfit(_residual_m(design, others_m, weight))
    best = int(misfits.argmin())
    if misfits[best] > misfit or _robust_fit(design, others_m[:, best])[0] > misfit - _DECISIVE:
        return None
    return options[best]


def _consecutive(analysis: Analysis) -> tuple[Ints, Ints]:
    """Pairs of rows, the later and the earlier, that follow each other on a baseline."""
    rows = np.flatnonzero(analysis.used)
    rows = rows[np.lexsort((analysis.time[rows], analysis.baseline[rows]))]
    joined = np.flatnonzero(np.diff(analysis.baseline[rows]) == 0)
    joined = joined[:: len(joined) // _MOST_STEPS + 1]
    return rows[joined + 1], rows[joined]


def _design(analysis: Analysis) -> csr_array:
    """Each station's clock rate, wet delay and position, in their a priori sigmas."""
    delays = analysis.delays
    partials = [
        analysis.time[:, None] * _RATE_SIGMA_M_PER_DAY,
        delays.wet_mapping * _WET_SIGMA_M,
        *(delays.position_partial_s_per_m.T[:, :, None] * SPEED_OF_LIGHT_M_PER_S * _POSITION_SIGMA_M),
    ]
    return hstack([station_columns(analysis, analysis.stations, each) for each in partials], format="csr")


def _residual_m(design: csr_array, values_m: Floats, weight: Floats) -> Floats:
    weighted = design.T * weight
    normal = (weighted @ design).toarray() + np.eye(design.shape[1])
    return np.asarray(values_m - design @ np.linalg.solve(normal, weighted @ values_m))


def _robust_fit(design: csr_array, value_m: Floats) -> tuple[float, Floats]:
    """The misfit, and the last weights."""
    residual_m = value_m
    for _ in range(_REWEIGHTINGS):
        scale_m = max(_NOISE_M, float(np.median(np.abs(residual_m))))
        weight = 1 / (scale_m**2 + residual_m**2)
        residual_m = _residual_m(design, value_m, weight)
    return float(_misfit(residual_m)), weight


def _misfit(residual_m: Floats) -> Floats:
    """Of each column: minus the log-likelihood under Cauchy's distribution."""
    return np.asarray(np.log1p((residual_m / _NOISE_M) ** 2).sum(axis=0))


def _change_m(analysis: Analysis, station: int, mount: str) -> Floats:
    """What the other mount adds to each computed delay."""
    delays, apriori, at_station = analysis.delays, analysis.delays.apriori, analysis.pairs == station
    latitude_rad = float(geodetic(apriori.station_position_m[station])[0])
    pointing = delays.elevation_rad[at_station], delays.azimuth_rad[at_station]
    stated, other = (
        axis_offset_factor(fixed_axis(each, latitude_rad), *pointing)
        for each in (apriori.mount[station], mount)
    )
    change_m = np.zeros(at_station.shape)
    change_m[at_station] = -apriori.axis_offset_m[station] * (other - stated)
    return np.asarray(change_m @ SIGNS)


def _with_mount(analysis: Analysis, station: int, mount: str) -> Analysis:
    delays, name, change_m = analysis.delays, analysis.names[station], _change_m(analysis, station, mount)
    mounts = list(delays.apriori.mount)
    stated, mounts[station] = mounts[station], mount
    size_m = np.std((change_m * analysis.side(station))[analysis.involving(station)])
    delays = replace(
        delays,
        delay_s=delays.delay_s + change_m / SPEED_OF_LIGHT_M_PER_S,
        apriori=replace(delays.apriori, mount=tuple(mounts)),
    )
    return (
        replace(analysis, delays=delays, value_m=analysis.value_m - change_m)
        .deciding(name, f"Its mount is taken as {mount}, not {stated}: the delays fit far better.")
        .finding(
            "warning",
            name,
            f"The mount of {name} is given as {stated} ({_MOUNTS[stated]}), but the delays fit {mount} "
            f"({_MOUNTS[mount]}), which is used. That changes them by {size_m:.2f} m RMS. Correct the "
            "header, or add antenna information to the reference data.",
        )
    )
