"""Matching sites to the VLBI stations of a project's sessions, and reading grids at those stations."""

from collections.abc import Iterable, Mapping
from datetime import datetime

import numpy as np
from django.db.models import QuerySet

from estimation.arrays import Floats
from estimation.formats.troposphere.vmf import read_orography, read_vmf_grid
from estimation.series.colocation import are_apart, site_code, stations_near
from estimation.series.receivers import STATIONS_BY_RECEIVER
from estimation.series.weather_model import from_grid
from vlbihub.external.models import NEIGHBOURING, ExternalFile, ExternalSeries, Kind, Match
from vlbihub.external.sites import store_sites
from vlbihub.projects.models import Project


def station_positions_m(project: Project) -> dict[str, Floats]:
    """From the newest session that each station took part in."""
    newest_session: dict[str, int] = {}
    for pk, names in project.sessions.order_by("start").values_list("pk", "stations"):
        newest_session |= dict.fromkeys(names, pk)
    sessions = project.sessions.filter(pk__in=set(newest_session.values())).order_by("start")
    return {
        station["name"]: np.array(station["position_m"])
        for stations in sessions.values_list("network__stations", flat=True)
        for station in stations or ()
        if any(station["position_m"])
    }


def match_again(project: Project, start: datetime, end: datetime) -> None:
    """New sessions and files can give stations and positions to what was uploaded before them."""
    files = project.external_files.filter(start__lte=end + NEIGHBOURING, end__gte=start - NEIGHBOURING)
    if not files.exists():
        return
    stations_m = station_positions_m(project)
    _read_grids(project, files.filter(kind=Kind.GRID), stations_m)
    rows = list(ExternalSeries.objects.filter(file__in=files))
    borrowed = _positions_by_code(project, {row.code for row in rows if row.position_m is None and row.site})
    changed = []
    for row in rows:
        before = row.position_m, row.stations, row.match, row.distance_m
        row.position_m = row.position_m or (None if row.site in stations_m else borrowed.get(row.code))
        if row.match != Match.USER:
            row.stations, row.match = _stations_of(row, stations_m)
        row.distance_m = _distance_m(row, stations_m)
        changed += [row] if before != (row.position_m, row.stations, row.match, row.distance_m) else []
    ExternalSeries.objects.bulk_update(changed, ["position_m", "stations", "match", "distance_m"], 500)


def repeat_corrections(file: ExternalFile) -> None:
    """What a user chose for a site holds for the instrument's next file too."""
    earlier = ExternalSeries.objects.saved_in(file.project).filter(file__label=file.label, match=Match.USER)
    for site, stations in dict(earlier.order_by("pk").values_list("site", "stations")).items():
        file.series.filter(site=site).exclude(match=Match.USER).update(stations=stations, match=Match.USER)


def _stations_of(row: ExternalSeries, stations_m: Mapping[str, Floats]) -> tuple[list[str], str]:
    if row.site in stations_m and not are_apart(row.position, stations_m[row.site]):
        return [row.site], Match.NAME
    if row.position is not None:
        if near := stations_near(row.position, stations_m):
            return near, Match.POSITION
    elif usual := [name for name in STATIONS_BY_RECEIVER.get(row.code, ()) if name in stations_m]:
        return usual, Match.NAME
    return [row.code] if row.site and row.code not in stations_m else [], Match.NONE


def _distance_m(row: ExternalSeries, stations_m: Mapping[str, Floats]) -> float | None:
    if row.position is None or not row.stations or row.stations[0] not in stations_m:
        return None
    return float(np.linalg.norm(row.position - stations_m[row.stations[0]]))


def _positions_by_code(project: Project, codes: set[str]) -> dict[str, list[float]]:
    """Site-wise VMF files name receivers without placing them; a GNSS file of the project may."""
    if not codes:
        return {}
    placed = ExternalSeries.objects.saved_in(project).filter(position_m__isnull=False)
    newest = placed.order_by("site", "-pk").distinct("site").values_list("site", "position_m")
    return {
        site_code(site): position_m for site, position_m in newest if position_m and site_code(site) in codes
    }


def _read_grids(project: Project, grids: QuerySet[ExternalFile], stations_m: Mapping[str, Floats]) -> None:
    orographies: dict[int, Floats] | None = None
    for file in grids:
        places_m = stations_m or _site_positions_m(project, file)
        done = set(file.series.values_list("site", flat=True))
        if not (missing := {name: places_m[name] for name in places_m if name not in done}):
            continue
        if orographies is None:
            orographies = _by_size(project.external_files.filter(kind=Kind.OROGRAPHY))
        if orographies and len((grid := read_vmf_grid(file.content())).zwd_m) in orographies:
            store_sites(file, from_grid(grid, orographies[len(grid.zwd_m)], missing).sites)


def _by_size(files: Iterable[ExternalFile]) -> dict[int, Floats]:
    return {len(height_m): height_m for height_m in (read_orography(file.content()) for file in files)}


def _site_positions_m(project: Project, grid: ExternalFile) -> dict[str, Floats]:
    """A project without sessions reads a grid at the other techniques' sites."""
    if grid.start is None:
        return {}
    rows = (
        ExternalSeries.objects.saved_in(project).near(grid.start, grid.start).filter(file__kind=Kind.SERIES)
    )
    return {row.code: row.position for row in rows if row.site and row.position is not None}
