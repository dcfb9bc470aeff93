"""A study's tables, as CSV."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from django.http import Http404, HttpResponse

from estimation.arrays import Epochs, Floats
from estimation.campaign.continuous import ContinuousSolution
from estimation.campaign.global_solution import GlobalSolution
from estimation.campaign.motion import Motion
from estimation.epochs import iso_text, iso_texts
from estimation.formats.table.writer import csv_text, decimal_cells
from vlbihub.campaigns.files import EOP_COLUMNS
from vlbihub.campaigns.models import Kind, Study
from vlbihub.campaigns.studies import outcome_of
from vlbihub.core.pages import download

_POSITION_COLUMNS = ("station", "epoch", "x_m", "y_m", "z_m", "sx_mm", "sy_mm", "sz_mm")


def _global_stations(solution: GlobalSolution) -> str:
    rows = (
        (
            *(each.name, iso_text(solution.epoch), *decimal_cells(each.position_m, 5)),
            *decimal_cells(1000 * np.sqrt(each.position_covariance_m2.diagonal()), 3),
            *decimal_cells(1000 * each.velocity_m_per_year, 3),
            *decimal_cells(1000 * np.sqrt(each.velocity_covariance.diagonal()), 3),
            *(each.n_sessions, int(each.in_datum)),
        )
        for each in solution.stations
    )
    velocities = [f"{prefix}{axis}_mm_per_year" for prefix in ("v", "sv") for axis in "xyz"]
    return csv_text([*_POSITION_COLUMNS, *velocities, "n_sessions", "in_datum"], rows)


def _global_sources(solution: GlobalSolution) -> str:
    rows = (
        (
            *(each.name, *decimal_cells(each.position_deg, 10)),
            *decimal_cells(np.append(each.shift_mas, each.sigma_mas), 4),
            *(each.n_sessions, int(each.in_datum)),
        )
        for each in solution.sources
    )
    offsets = [f"{what}_{axis}_mas" for what in ("shift", "sigma") for axis in ("ra_cos_dec", "dec")]
    return csv_text(["source", "ra_deg", "dec_deg", *offsets, "n_sessions", "in_datum"], rows)


def _global_eop(solution: GlobalSolution) -> str:
    rows = (
        (each.session, iso_text(each.epoch), *decimal_cells(np.r_[each.eop, each.eop_sigma, each.misfit], 5))
        for each in solution.sessions
    )
    return csv_text(["session", "epoch", *EOP_COLUMNS, "misfit"], rows)


def _rows(owner: Sequence[str], epoch: Epochs, columns: Sequence[Floats]) -> list[tuple[object, ...]]:
    cells = zip(iso_texts(epoch).tolist(), *(decimal_cells(column, 4) for column in columns), strict=True)
    return [(*owner, *row) for row in cells]


def _wet_delays(solution: ContinuousSolution) -> str:
    series = {station: named["zwd_mm"] for station, named in solution.series.items() if station}
    rows = (row for name, zwd in series.items() for row in _rows([name], zwd.epoch, [zwd.value, zwd.sigma]))
    return csv_text(["station", "epoch", "zwd_mm", "sigma_mm"], rows)


def _other_series(solution: ContinuousSolution) -> str:
    rows = (
        row
        for station, named in solution.series.items()
        for quantity, series in named.items()
        if quantity != "zwd_mm"
        for row in _rows([station, quantity], series.epoch, [series.value, series.sigma])
    )
    return csv_text(["station", "quantity", "epoch", "value", "sigma"], rows)


def _continuous_stations(solution: ContinuousSolution) -> str:
    rows = (
        (name, iso_text(each.epoch), *decimal_cells(each.position_m, 5), *decimal_cells(each.sigma_mm, 3))
        for name, each in solution.positions.items()
    )
    return csv_text(_POSITION_COLUMNS, rows)


def _motion(motion: Motion) -> str:
    rows = (
        row
        for each in motion.stations
        for row in _rows([each.name], each.epoch, [*each.recovered_mm.T, *each.model_mm.T])
    )
    columns = [f"{prefix}{axis}_mm" for prefix in ("", "model_") for axis in ("up", "east", "north")]
    return csv_text(["station", "epoch", *columns], rows)


STUDY_FILES: Mapping[str, Mapping[str, Callable[[Any], str]]] = {
    Kind.GLOBAL: {"stations.csv": _global_stations, "sources.csv": _global_sources, "eop.csv": _global_eop},
    Kind.CONTINUOUS: {
        "zwd.csv": _wet_delays,
        "series.csv": _other_series,
        "stations.csv": _continuous_stations,
    },
    Kind.MOTION: {"motion.csv": _motion},
}


def study_file(study: Study, name: str) -> HttpResponse:
    if name not in STUDY_FILES[study.kind] or (outcome := outcome_of(study)) is None:
        raise Http404("The study has no such file, or is not done.")
    return download(STUDY_FILES[study.kind][name](outcome), f"{study.variant.campaign}-{study.kind}-{name}")
