"""A campaign's tables, as CSV, and its series of Earth orientation."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import astuple
from functools import partial

import numpy as np
from django.http import Http404, HttpResponse

from estimation.delay.records import EOP_NAMES
from estimation.epochs import iso_text, iso_texts
from estimation.formats.table.writer import csv_text, decimal_cells
from estimation.series.snapshots import Snapshot, baseline_series_mm
from vlbihub.campaigns.overview import Overview
from vlbihub.core.pages import download
from vlbihub.solutions.eop_series import EXTENSIONS, series_text

SUMMARY_COLUMNS = (
    *("variant", "n_sessions", "n_baselines", "n_stations", "wrms_at_10000_km_mm"),
    *("up_mm", "east_mm", "north_mm", "3d_mm"),
    *(
        "gain_at_10000_km_percent",
        "baselines_improved_percent",
        "gain_3d_percent",
        "stations_improved_percent",
    ),
)
EOP_COLUMNS = ("xp_mas", "yp_mas", "ut1_utc_ms", "dx_mas", "dy_mas", *(f"sigma_{name}" for name in EOP_NAMES))


def summary_rows(overview: Overview) -> Iterator[tuple[object, ...]]:
    for each in overview.compared:
        result, gains = each.repeatability, astuple(each.gain) if each.gain else [np.nan] * 4
        figures = np.array([result.at_10000_km_mm, *result.mean_station_wrms_mm, *gains])
        counts = len(result.sessions), len(result.baselines), len(result.stations)
        yield each.column.variant.name, *counts, *decimal_cells(figures, 3)


def _baseline_repeatabilities(overview: Overview) -> str:
    rows = (
        (each.column.variant.name, *pair, round(b.length_km, 3), b.n_sessions, round(b.wrms_mm, 3))
        for each in overview.compared
        for pair, b in each.repeatability.baselines.items()
    )
    return csv_text(["variant", "station1", "station2", "length_km", "n_sessions", "wrms_mm"], rows)


def _station_repeatabilities(overview: Overview) -> str:
    rows = (
        (each.column.variant.name, name, station.n_sessions, *decimal_cells(station.wrms_mm, 3))
        for each in overview.compared
        for name, station in each.repeatability.stations.items()
    )
    return csv_text(["variant", "station", "n_sessions", "up_mm", "east_mm", "north_mm", "3d_mm"], rows)


def _sound(overview: Overview) -> Iterator[tuple[str, Snapshot]]:
    return ((column.variant.name, each) for column in overview.columns for each in column.sound_snapshots())


def _stations(overview: Overview) -> str:
    rows = (
        (
            *(variant, each.session, name, iso_text(each.epoch)),
            *decimal_cells(each.position_m[i], 5),
            *decimal_cells(1000 * np.sqrt(each.covariance_m2[i, :, i].diagonal()), 3),
        )
        for variant, each in _sound(overview)
        for i, name in enumerate(each.stations)
    )
    return csv_text(
        ["variant", "session", "station", "epoch", "x_m", "y_m", "z_m", "sx_mm", "sy_mm", "sz_mm"], rows
    )


def _baselines(overview: Overview) -> str:
    rows = (
        (column.variant.name, *pair, *cells)
        for column in overview.columns
        for pair, mm in baseline_series_mm(column.sound_snapshots()).items()
        for cells in zip(
            iso_texts(mm.epoch), decimal_cells(mm.value / 1000, 5), decimal_cells(mm.sigma, 3), strict=True
        )
    )
    return csv_text(["variant", "station1", "station2", "epoch", "length_m", "sigma_mm"], rows)


def _eop(overview: Overview) -> str:
    rows = (
        (variant, each.session, iso_text(each.epoch), *decimal_cells(np.append(each.eop, each.eop_sigma), 5))
        for variant, each in _sound(overview)
    )
    return csv_text(["variant", "session", "epoch", *EOP_COLUMNS], rows)


def _eop_series(extension: str, overview: Overview) -> str:
    return series_text(overview.campaign.project, overview.campaign.member_sessions(), extension)


CAMPAIGN_FILES: Mapping[str, Callable[[Overview], str]] = {
    "summary.csv": lambda overview: csv_text(SUMMARY_COLUMNS, summary_rows(overview)),
    "baseline-repeatabilities.csv": _baseline_repeatabilities,
    "station-repeatabilities.csv": _station_repeatabilities,
    "stations.csv": _stations,
    "baselines.csv": _baselines,
    "eop.csv": _eop,
    **{f"eop.{extension}": partial(_eop_series, extension) for extension in EXTENSIONS},
}


def campaign_file(overview: Overview, name: str) -> HttpResponse:
    if name not in CAMPAIGN_FILES:
        raise Http404(f"A campaign's files are {', '.join(CAMPAIGN_FILES)}.")
    return download(CAMPAIGN_FILES[name](overview), f"{overview.campaign}-{name}")
