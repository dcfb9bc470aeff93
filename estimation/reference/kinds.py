"""The kinds of reference file: how each is read, and summed up for a list."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from estimation.arrays import Epochs
from estimation.epochs import from_mjd
from estimation.errors import InputError
from estimation.formats.catalogues import (
    antenna_info,
    blq,
    eccentricities,
    eop_series,
    gpt3,
    gravitational_deformation,
    harpos,
    icrf,
    loading,
    master,
    name_tables,
    ocean_pole_tide,
    psd,
    station_frame,
    subdaily_eop,
)
from estimation.formats.catalogues.cell_grid import CellGrid
from estimation.formats.catalogues.lines import calendar_epoch
from estimation.formats.input_file import InputFile
from estimation.formats.loading import vienna
from estimation.formats.text import read_text
from estimation.formats.troposphere import ray_traced, vmf

Content = TypeVar("Content")
Span = tuple[np.datetime64, np.datetime64]
OCEAN_TIDES = "ocean tides"
"""How the summary of a HARPOS file begins that can stand in for a BLQ file."""


@dataclass(frozen=True)
class Coverage:
    """What a file has data for. Without a start and an end it holds at any time."""

    summary: str
    stations: tuple[str, ...] = ()
    start: np.datetime64 | None = None
    end: np.datetime64 | None = None


@dataclass(frozen=True)
class Kind(Generic[Content]):
    name: str
    """Stored with each file, so it never changes."""
    title: str
    read: Callable[[bytes, str], Content]
    """Given a file's bytes and its name."""
    coverage: Callable[[Content], Coverage]
    """Reads whatever `read` left for later, so a file that passes is sound throughout."""
    span: Callable[[str], Span | None] | None = None
    """The time that a text covers, where that can be found quickly."""
    comes_by_the_day: bool = False
    """A library may hold years of such files, too many to keep parsed."""


def _text(read: Callable[[str], Content]) -> Callable[[bytes, str], Content]:
    return lambda data, _name: read(read_text(data))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _by_station(stations: Collection[str]) -> Coverage:
    return Coverage(counted(len(stations), "station"), tuple(sorted(stations)))


def _frame(frame: station_frame.StationFrame) -> Coverage:
    summary = f"{counted(len(frame.points), 'station')} at epoch {frame.epoch.astype('datetime64[D]')}"
    return Coverage(
        summary, tuple(sorted(f"{point.name or point.domes} ({point.code})" for point in frame.points))
    )


def _post_seismic(terms: Mapping[tuple[str, str], object]) -> Coverage:
    return _by_station([f"{domes} ({code})" for code, domes in terms])


def _harmonics(sites: Mapping[str, harpos.HarmonicLoading]) -> Coverage:
    first = next(iter(sites.values()))
    waves = OCEAN_TIDES if first.is_oceanic else counted(len(first.waves), "wave")
    return Coverage(f"{waves}, {counted(len(sites), 'station')}", tuple(sorted(sites)))


def _sources(catalogue: icrf.SourceCatalogue) -> Coverage:
    return Coverage(f"{counted(len(catalogue.names), 'source')}, {catalogue.defining.sum():,} defining")


def _grid(grid: CellGrid) -> Coverage:
    grid.check()
    return Coverage(f"global, {grid.step_deg:g}° grid")


def _eop(series: eop_series.EopSeries) -> Coverage:
    rows = series.rows(-np.inf, np.inf)
    summary = f"{counted(len(rows.mjd), 'day')}, {rows.predicted.sum():,} predicted"
    summary += eop_series.WITHOUT_OFFSETS * series.has_old_nutation
    start, end = from_mjd(rows.mjd[[0, -1]])
    return Coverage(summary, (), start, end)


def _series(summary: str, named: Sequence[tuple[str, Epochs]]) -> Coverage:
    stations = tuple(sorted({name for name, _ in named}))
    start, end = min(epoch[0] for _, epoch in named), max(epoch[-1] for _, epoch in named)
    return Coverage(f"{summary}, {counted(len(stations), 'station')}", stations, start, end)


def _loading(loads: Sequence[loading.LoadingSeries]) -> Coverage:
    return _series(loads[0].kind, [(load.station, load.epoch) for load in loads])


def _loading_span(text: str) -> Span | None:
    """TU Wien's files hold all stations for a day or a year, and a session needs few of the files."""
    if not vienna.is_vienna_loading(text[:20_000]):
        return None
    start, end = from_mjd(vienna.days_mjd(text))
    return start, end


def _vmf_sites(sites: Mapping[str, vmf.VmfSite]) -> Coverage:
    first = next(iter(sites.values()))
    product = first.model.upper() if first.gradients_mm is None else "V3GR"
    return _series(product, [(name, site.epoch) for name, site in sites.items()])


def _vmf_sites_span(text: str) -> Span:
    days = re.findall(r"[ \t](\d{5}\.\d+)[ \t]+0?\.00", text)
    start, end = from_mjd(np.array([min(days), max(days)], dtype=float))
    return start, end


def _vmf_grid_span(text: str) -> Span:
    try:
        epoch = calendar_epoch(
            *re.findall(r"Epoch: *(\d{4}) +(\d\d) +(\d\d) +(\d\d) +(\d\d)", text[:2000])[0]
        )
    except (IndexError, ValueError):
        raise InputError("The VMF grid's header has no valid epoch.") from None
    return epoch, epoch


def _rays(rays: ray_traced.RayTracedDelays) -> Coverage:
    named = [(name, np.sort(rays.epoch[rays.station == name])) for name in np.unique(rays.station).tolist()]
    return _series(counted(len(rays.epoch), "ray"), named)


def _rays_span(text: str) -> Span | None:
    if (days := ray_traced.days_mjd(text)) is None:
        return None
    start, end = from_mjd(days)
    return start, end


def _schedule(sessions: Sequence[master.ScheduledSession]) -> Coverage:
    starts = [session.start for session in sessions]
    summary = f"{counted(len(starts), 'session')}, {sum(bool(each.released) for each in sessions):,} released"
    return Coverage(summary, (), np.datetime64(min(starts), "ns"), np.datetime64(max(starts), "ns"))


def _schedule_span(text: str) -> Span | None:
    year = master.year_of(text)
    return (np.datetime64(f"{year}-01-01", "ns"), np.datetime64(f"{year + 1}-01-03", "ns")) if year else None


def _vmf_grid(name: str, title: str) -> Kind[vmf.VmfGrid]:
    return Kind(
        name,
        title,
        lambda data, _name: vmf.read_vmf_grid(data),
        lambda grid: Coverage(f"global, {360 / len(grid.longitude_deg):g}° grid", (), grid.epoch, grid.epoch),
        _vmf_grid_span,
        comes_by_the_day=True,
    )


FRAME = Kind("frame", "Station frame", _text(station_frame.read_station_frame), _frame)
POST_SEISMIC = Kind("post_seismic", "Post-seismic model", _text(psd.read_psd), _post_seismic)
STATION_NAMES = Kind(
    "station_names",
    "Station names",
    _text(name_tables.read_station_names),
    _by_station,
)
ECCENTRICITIES = Kind(
    "eccentricities",
    "Eccentricities",
    _text(eccentricities.read_eccentricities),
    _by_station,
)
SOURCES = Kind("sources", "Source catalogue", _text(icrf.read_source_catalogue), _sources)
SOURCE_NAMES = Kind(
    "source_names",
    "Source names",
    _text(name_tables.read_source_names),
    lambda names: Coverage(counted(len(names), "source")),
)
EOP = Kind("eop", "Earth orientation", _text(eop_series.EopSeries), _eop)
SUBDAILY_EOP = Kind(
    "subdaily_eop",
    "Sub-daily Earth orientation",
    _text(subdaily_eop.read_subdaily_eop),
    lambda tides: Coverage(counted(len(tides.multipliers), "tidal term")),
)
OCEAN_LOADING = Kind("ocean_loading", "Ocean tide loading", _text(blq.read_blq), _by_station)
HARMONIC_LOADING = Kind("harmonic_loading", "Harmonic loading", _text(harpos.read_harpos), _harmonics)
OCEAN_POLE_TIDE = Kind(
    "ocean_pole_tide",
    "Ocean pole tide",
    _text(ocean_pole_tide.read_ocean_pole_tide_table),
    _by_station,
)
OCEAN_POLE_TIDE_GRID = Kind(
    "ocean_pole_tide_grid",
    "Ocean pole tide grid",
    _text(ocean_pole_tide.read_ocean_pole_tide_grid),
    _grid,
)
ANTENNAS = Kind(
    "antennas",
    "Antenna information",
    _text(antenna_info.read_antenna_info),
    _by_station,
)
GRAVITATIONAL_DEFORMATION = Kind(
    "gravitational_deformation",
    "Gravitational deformation",
    _text(gravitational_deformation.read_gravitational_deformation),
    _by_station,
)
GPT3 = Kind("gpt3", "GPT3 grid", _text(gpt3.read_gpt3), _grid)
NONTIDAL_LOADING = Kind(
    "nontidal_loading", "Non-tidal loading", loading.read_loading, _loading, _loading_span
)
VMF_SITES = Kind(
    "vmf_sites",
    "VMF by station",
    lambda data, _name: vmf.read_vmf_sites(data),
    _vmf_sites,
    _vmf_sites_span,
    comes_by_the_day=True,
)
VMF1_GRID = _vmf_grid("vmf1_grid", "VMF1 grid")
VMF3_GRID = _vmf_grid("vmf3_grid", "VMF3 grid")
RAY_TRACED = Kind(
    "ray_traced",
    "Ray-traced delays",
    lambda data, name: ray_traced.read_ray_traced(InputFile(data, name)),
    _rays,
    _rays_span,
    comes_by_the_day=True,
)
MASTER = Kind("master", "Master file", _text(master.read_master_file), _schedule, _schedule_span)

_ALL: tuple[Kind[Any], ...] = (
    FRAME,
    POST_SEISMIC,
    STATION_NAMES,
    ECCENTRICITIES,
    SOURCES,
    SOURCE_NAMES,
    EOP,
    SUBDAILY_EOP,
    OCEAN_LOADING,
    HARMONIC_LOADING,
    OCEAN_POLE_TIDE,
    OCEAN_POLE_TIDE_GRID,
    ANTENNAS,
    GRAVITATIONAL_DEFORMATION,
    GPT3,
    VMF_SITES,
    VMF1_GRID,
    VMF3_GRID,
    RAY_TRACED,
    NONTIDAL_LOADING,
    MASTER,
)
KINDS: Mapping[str, Kind[Any]] = {kind.name: kind for kind in _ALL}
