"""Finding the loading that a station undergoes."""

from collections import defaultdict

import numpy as np

from estimation.arrays import Floats
from estimation.formats.catalogues.blq import OceanLoading
from estimation.formats.catalogues.harpos import HarmonicLoading
from estimation.formats.catalogues.loading import LoadingSeries, at_site, joined, separate_loads
from estimation.formats.sessions.records import Station
from estimation.geodesy.ellipsoid import geodetic
from estimation.reference import kinds
from estimation.reference.library import ReferenceFile, naming_errors
from estimation.reference.lookup import NEIGHBOUR_DISTANCE_M, Lookup, at_or_near
from estimation.reference.stations import station_code

_LONGEST_STEP = np.timedelta64(35, "D")
"""Monthly series are the coarsest."""


def ocean_loading(lookup: Lookup, station: Station) -> OceanLoading | HarmonicLoading | None:
    """From a BLQ file, or else from a HARPOS file of ocean tides."""
    if coefficients := lookup.by_place("ocean_loading", kinds.OCEAN_LOADING, station):
        return coefficients
    for file, sites in lookup.library.newest_first(kinds.HARMONIC_LOADING):
        if (site := at_or_near(sites, station)) and site.is_oceanic:
            lookup.note("ocean_loading", file)
            return site
    return None


def harmonic_loading(lookup: Lookup, station: Station) -> list[HarmonicLoading]:
    """Files add up, unless they share a wave: then they are versions of one model, and the newest counts."""
    found: list[HarmonicLoading] = []
    for file, sites in lookup.library.newest_first(kinds.HARMONIC_LOADING):
        site = at_or_near(sites, station)
        if site and not site.is_oceanic and not any(set(site.waves) & set(newer.waves) for newer in found):
            lookup.note("harmonic_loading", file)
            found.append(site)
    return found


def ocean_pole_tide(lookup: Lookup, station: Station) -> Floats | None:
    if (coefficients := lookup.by_name("ocean_pole_tide", kinds.OCEAN_POLE_TIDE, station.name)) is not None:
        return coefficients
    for file, grid in lookup.library.newest_first(kinds.OCEAN_POLE_TIDE_GRID):
        lookup.note("ocean_pole_tide", file)
        latitude_rad, longitude_rad, _ = geodetic(station.position_m)
        with naming_errors(file.name):
            values, weight = grid.corners(float(latitude_rad), float(longitude_rad))
        return weight @ values
    return None


def nontidal_loading(lookup: Lookup, station: Station) -> list[LoadingSeries]:
    """For each load, the newest series that spans the session, or pieces that together do."""
    pieces: dict[str, list[tuple[ReferenceFile, LoadingSeries]]] = defaultdict(list)
    around = (lookup.start - _LONGEST_STEP, lookup.end + _LONGEST_STEP)
    names_file, code = station_code(lookup.library, station.name) or (None, None)
    for file, loads in lookup.library.newest_first(kinds.NONTIDAL_LOADING, around):
        for load in at_site(loads, station.name, station.position_m, code, NEIGHBOUR_DISTANCE_M):
            if _reaches(load, lookup):
                pieces[load.kind].append((file, load))
    file_of = {id(load): file for own in pieces.values() for file, load in own}
    found = []
    for alike in (alike for own in pieces.values() for alike in separate_loads([load for _, load in own])):
        near = [(file_of[id(load)], load) for load in alike]
        for count in range(1, len(near) + 1):
            chosen = near[count - 1 : count] if _spans(near[count - 1][1], lookup) else near[:count]
            if _spans(series := joined([load for _, load in reversed(chosen)]), lookup):
                found.append(series)
                for file, _ in chosen:
                    lookup.note("nontidal_loading", file)
                if names_file and series.station != station.name and series.position_m is None:
                    lookup.note("station_names", names_file)
                break
    return found


def _reaches(load: LoadingSeries, lookup: Lookup) -> bool:
    """Whether a series comes within one of its own steps of the session."""
    margin = load.epoch[1] - load.epoch[0] if len(load.epoch) > 1 else np.timedelta64(6, "h")
    return bool(load.epoch[0] - margin <= lookup.end and lookup.start <= load.epoch[-1] + margin)


def _spans(load: LoadingSeries, lookup: Lookup) -> bool:
    first = int(np.searchsorted(load.epoch, lookup.start, side="right")) - 1
    last = int(np.searchsorted(load.epoch, lookup.end))
    inside = first >= 0 and last < len(load.epoch)
    return inside and bool(np.all(np.diff(load.epoch[first : last + 1]) <= _LONGEST_STEP))
