"""No-net-translation and no-net-rotation conditions; Soja (2016), section 5.3.

Only what the estimated parameters leave open is imposed: with UT1 fixed, say, the data decide the network's
rotation about the polar axis.
"""

from collections.abc import Sequence

import numpy as np

from estimation.arrays import Bools, Floats, Ints
from estimation.geodesy.datum import (
    SOURCE_SIGMA_MAS,
    STATION_SIGMA_M,
    condition_information,
    rigid_motions,
    sky_rotations,
)
from estimation.session.analysis import Analysis
from estimation.session.parameters.geometry import free_sources
from estimation.session.parameters.group import Label
from estimation.session.parameters.kinds import AXES, SOURCE_AXES, Kind

_FAR_M = 0.06
_FAR_RATIO = 3.5
_WEAK_M = 0.03
_WEAK_RATIO = 4.0


def fewest_datum_stations(analysis: Analysis) -> int:
    return 1 if analysis.settings.pole == analysis.settings.ut1 == "fixed" else 3


def datum_candidates(analysis: Analysis) -> Ints:
    """The chosen stations, or else those that the frame has. All of them, if that leaves too few."""
    settings, stations = analysis.settings, analysis.stations
    names = np.array(analysis.names)[stations]
    steady = ~np.isin(names, list(settings.coordinate_psd_by_station))
    chosen, trusted = (
        np.isin(names, settings.datum_stations),
        analysis.delays.apriori.station_trusted[stations],
    )
    enough = (
        option
        for option in (chosen, trusted & steady, steady)
        if option.sum() >= fewest_datum_stations(analysis)
    )
    return stations[next(enough, slice(None))]


def datum_constraints(analysis: Analysis, labels: Sequence[Label], stations: Ints) -> Floats:
    """The information matrix of the terrestrial and celestial conditions, over the given constants."""
    column = {label: index for index, label in enumerate(labels)}
    constraints = np.zeros((len(labels), len(labels)))
    station_labels = [Label(axis, analysis.names[station]) for station in stations for axis in AXES]
    sources = _datum_sources(analysis, column)
    source_labels = [
        Label(axis, analysis.session.sources[source].name) for source in sources for axis in SOURCE_AXES
    ]
    for members, motions, sigma in [
        (station_labels, _rigid_motions(analysis, stations), STATION_SIGMA_M),
        (source_labels, _celestial_rotations(analysis, sources), SOURCE_SIGMA_MAS),
    ]:
        if members and motions.size and members[0] in column:
            place = [column[label] for label in members]
            constraints[np.ix_(place, place)] += condition_information(motions, sigma)
    return constraints


def misfit_station(
    analysis: Analysis, stations: Ints, shift_m: Floats, sigma_m: Floats
) -> tuple[int, str] | None:
    """The datum station that least belongs there, and why; None if all do, or none can be spared.

    `shift_m` (stations, 3) is from the a priori positions; `sigma_m` (stations,) is that of its length.
    """
    if len(stations) <= max(fewest_datum_stations(analysis), 2):
        return None
    motions = _rigid_motions(analysis, stations)
    distances_m = np.array([_distances_m(motions, shift_m, stations != left_out) for left_out in stations])
    worst = int(((distances_m**2).sum(axis=1) - distances_m.diagonal() ** 2).argmin())
    distance_m, usual_m = distances_m[worst, worst], np.median(np.delete(distances_m[worst], worst))
    # A small network predicts a left-out station badly; the distance within the datum errs the other way.
    within_m = _distances_m(motions, shift_m, np.ones(len(stations), dtype=bool))[worst]
    if np.sqrt(distance_m * within_m) > max(_FAR_M, _FAR_RATIO * usual_m):
        return int(stations[worst]), f"it is {distance_m:.2f} m from its a priori position"
    weakest = int(sigma_m.argmax())
    if sigma_m[weakest] > max(_WEAK_M, _WEAK_RATIO * np.median(sigma_m)):
        return int(stations[weakest]), f"its position is only known to {sigma_m[weakest]:.2f} m"
    return None


def _distances_m(motions: Floats, shift_m: Floats, fitted: Bools) -> Floats:
    """What is left of every station's shift after the rigid motion that suits the fitted ones best."""
    rows = np.repeat(fitted, 3)
    fit = np.linalg.lstsq(motions[rows], shift_m.ravel()[rows])[0]
    return np.asarray(np.linalg.norm(shift_m - (motions @ fit).reshape(-1, 3), axis=1))


def _rigid_motions(analysis: Analysis, stations: Ints) -> Floats:
    """(3 × stations, conditions): the translations, and the rotations that Earth orientation can absorb."""
    free = [
        mode != "fixed" for mode in (analysis.settings.pole, analysis.settings.pole, analysis.settings.ut1)
    ]
    return rigid_motions(analysis.delays.apriori.station_position_m[stations], free)


def _datum_sources(analysis: Analysis, column: dict[Label, int]) -> Ints:
    """None where the catalogue holds the sources anyway."""
    settings, names = analysis.settings, [source.name for source in analysis.session.sources]
    estimated = np.array([Label(Kind.RA, name) in column for name in names])
    sound = estimated & ~free_sources(analysis)
    chosen = estimated & np.isin(names, settings.datum_sources)
    if settings.sources == "fixed" or (settings.source_sigma_mas and sound.sum() >= 3 and chosen.sum() < 3):
        return np.empty(0, dtype=np.intp)
    options = (chosen, sound & analysis.delays.apriori.source_defining, sound)
    return np.flatnonzero(next((option for option in options if option.sum() >= 3), estimated))


def _celestial_rotations(analysis: Analysis, sources: Ints) -> Floats:
    """(2 × sources, conditions): the rotations that Earth orientation or the stations can absorb."""
    settings = analysis.settings
    ra, dec = analysis.delays.apriori.source_position_rad[sources].T
    spins = settings.ut1 != "fixed" or settings.coordinates != "fixed"
    free = [settings.nutation != "fixed", settings.nutation != "fixed", spins]
    return sky_rotations(ra, dec, free)
