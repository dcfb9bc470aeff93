"""Finding what weather models say of a station: GPT3's climate, and the Vienna Mapping Functions."""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.formats.catalogues.gpt3 import Gpt3Cells, gpt3_cells
from estimation.formats.sessions.records import Station
from estimation.formats.troposphere.ray_traced import RayTracedDelays
from estimation.formats.troposphere.vmf import VmfGrid, VmfSite
from estimation.geodesy.ellipsoid import geodetic
from estimation.reference import kinds
from estimation.reference.library import ReferenceFile, naming_errors
from estimation.reference.lookup import NEIGHBOUR_DISTANCE_M, Lookup

_STEP = np.timedelta64(6, "h")
"""Of every VMF product. Values are held for up to one step beyond their ends, and bridged over one gap."""


@dataclass(frozen=True)
class VmfSeries:
    """The ray-traced values at a station around a session."""

    model: str
    epoch: Epochs
    a: Floats
    """(epochs, 2): hydrostatic and wet."""
    at_sea_level: bool
    """True for a grid's hydrostatic coefficient, which needs a height correction."""
    gradient_m: Floats | None
    """(epochs, 2): north and east."""
    weather: Floats | None
    """(epochs, 2): pressure (hPa) and temperature (°C) at the station."""


def gpt3(lookup: Lookup, station: Station) -> tuple[ReferenceFile, Gpt3Cells] | None:
    """From the finest grid."""
    grids = list(lookup.library.newest_first(kinds.GPT3))
    if not grids:
        return None
    file, grid = min(grids, key=lambda pair: pair[1].step_deg)
    latitude_rad, longitude_rad, _ = geodetic(station.position_m)
    with naming_errors(file.name):
        return file, gpt3_cells(grid, float(latitude_rad), float(longitude_rad))


def vmf(lookup: Lookup, station: Station, model: str) -> VmfSeries | None:
    """The station's own values if they span the session, and else a grid's."""
    return _from_sites(lookup, station, model) or _from_grids(lookup, station, model)


def rays(lookup: Lookup, station: Station) -> RayTracedDelays | None:
    """From the file that covers most of the session at this station, and of equals the newest."""
    best: tuple[int, ReferenceFile, RayTracedDelays] | None = None
    for file, delays in lookup.library.newest_first(kinds.RAY_TRACED, (lookup.start, lookup.end)):
        own = delays.of_station(station.name)
        place_m = own.positions_m.get(station.name, station.position_m)
        count = int(np.sum((own.epoch >= lookup.start) & (own.epoch <= lookup.end)))
        if (
            count > (best[0] if best else 0)
            and np.linalg.norm(place_m - station.position_m) < NEIGHBOUR_DISTANCE_M
        ):
            best = count, file, own
    if best is None:
        return None
    lookup.note("slant_delays", best[1])
    return best[2]


def _window(lookup: Lookup) -> kinds.Span:
    nearly_a_step = _STEP - np.timedelta64(1, "s")
    return lookup.start - nearly_a_step, lookup.end + nearly_a_step


def _spans(epoch: Epochs, lookup: Lookup) -> bool:
    if not len(epoch) or epoch[0] > lookup.start + _STEP or epoch[-1] < lookup.end - _STEP:
        return False
    return bool(np.all(np.diff(epoch) <= 2 * _STEP))


def _from_sites(lookup: Lookup, station: Station, model: str) -> VmfSeries | None:
    first, last = _window(lookup)
    rows: dict[np.datetime64, tuple[ReferenceFile, VmfSite, int]] = {}
    for file, sites in lookup.library.newest_first(kinds.VMF_SITES, (first, last)):
        if (site := sites.get(station.name)) and site.model == model:
            for row in np.flatnonzero((first <= site.epoch) & (site.epoch <= last)):
                rows.setdefault(site.epoch[row].astype("datetime64[ns]"), (file, site, int(row)))
    epoch = np.array(sorted(rows), dtype="datetime64[ns]")
    if not _spans(epoch, lookup):
        return None
    chosen = [rows[each] for each in epoch]
    for file, _, _ in chosen:
        lookup.note("mapping_function", file)
    gradients_mm = [site.gradients_mm[row] for _, site, row in chosen if site.gradients_mm is not None]
    return VmfSeries(
        model,
        epoch,
        a=np.array([(site.ah[row], site.aw[row]) for _, site, row in chosen]),
        at_sea_level=False,
        gradient_m=np.array(gradients_mm) / 1000 if gradients_mm else None,
        weather=np.array([(site.pressure_hpa[row], site.temperature_c[row]) for _, site, row in chosen]),
    )


def _from_grids(lookup: Lookup, station: Station, model: str) -> VmfSeries | None:
    files = lookup.library.files_of(kinds.VMF1_GRID if model == "vmf1" else kinds.VMF3_GRID, _window(lookup))
    newest = {file.span[0].astype("datetime64[ns]"): file for file in reversed(files) if file.span}
    epoch = np.array(sorted(newest), dtype="datetime64[ns]")
    if not _spans(epoch, lookup):
        return None
    latitude_rad, longitude_rad, _ = geodetic(station.position_m)
    a, gradients_mm = [], []
    for file in (newest[each] for each in epoch):
        lookup.note("mapping_function", file)
        grid: VmfGrid = file.content
        corners, weight = grid.corners(float(latitude_rad), float(longitude_rad))
        a.append((weight @ grid.ah[corners], weight @ grid.aw[corners]))
        if grid.gradients_mm is not None:
            gradients_mm.append(weight @ grid.gradients_mm[corners])
    gradient_m = np.array(gradients_mm) / 1000 if gradients_mm else None
    return VmfSeries(model, epoch, np.array(a), at_sea_level=True, gradient_m=gradient_m, weather=None)
