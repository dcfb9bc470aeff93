"""The files in which a solution is handed out, by the command line and the site alike."""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from itertools import combinations, repeat

import numpy as np

from estimation.epochs import iso_text, iso_texts
from estimation.formats.table.writer import csv_text, decimal_cells
from estimation.products.ivs_eop import EopEntry, ivs_eop_text
from estimation.products.producer import Producer, is_intensive
from estimation.products.report import analysis_report
from estimation.products.report_text import report_text
from estimation.products.sinex import covariance_sinex, normal_equation_sinex
from estimation.products.sinex_tro import troposphere_sinex
from estimation.session.solution import EarthOrientation, Solution

EOP_KEYS = ("xp_mas", "yp_mas", "ut1_utc_ms", "dx_mas", "dy_mas")
_MAS_PER_DEGREE = 3.6e6


def summary(solution: Solution) -> dict[str, object]:
    """JSON values. What is not known is null."""

    def eop(values: Sequence[float]) -> dict[str, float | None]:
        return {
            key: value if math.isfinite(value) else None for key, value in zip(EOP_KEYS, values, strict=True)
        }

    def orientation(chosen: EarthOrientation) -> dict[str, object]:
        return {
            "epoch": iso_text(solution.epoch),
            **eop(chosen.value.tolist()),
            "sigma": eop(chosen.sigma.tolist()),
            "rate_per_day": eop(chosen.rate_per_day.tolist()),
        }

    poor = [f"This solution is poor: {reason}" for reason in solution.poor_because]
    return {
        "session": solution.session,
        "session_code": solution.session_code,
        "session_type": solution.identifiers.session_type,
        "estimator": solution.estimator,
        "start": iso_text(solution.start),
        "end": iso_text(solution.end),
        "n_observations": solution.n_observations,
        "n_used": solution.n_used,
        "wrms_ps": round(solution.wrms_ps, 3),
        "chi_square_per_dof": round(solution.chi_square_per_dof, 4),
        "quality": "poor" if poor else "good",
        "poor_because": list(solution.poor_because),
        "unreliable": solution.unreliable,
        "findings": [asdict(finding) for finding in solution.findings],
        "reference_clock": solution.reference_clock,
        "clock_breaks": [asdict(found) | {"epoch": iso_text(found.epoch)} for found in solution.clock_breaks],
        "eop": orientation(solution.eop)
        | {"tied_to_iers": solution.eop.tied_to_iers, "apriori_predicted": solution.eop_predicted},
        "free_eop": orientation(solution.free_eop or solution.eop),
        "datum_stations": [station.name for station in solution.stations if station.in_datum],
        "noise": {
            s.name: {key: float(f"{value:.4g}") for key, value in s.noise.items()} for s in solution.stations
        },
        "external_bias_mm": {
            name: {"bias": bias, "sigma": sigma} for name, (bias, sigma) in solution.external_bias_mm.items()
        },
        "models": dict(solution.models),
        "references": list(solution.references),
        "settings": dict(solution.settings),
        "decisions": [asdict(decision) for decision in solution.decisions],
        "notices": [*poor, *solution.notices],
        "timing_s": {
            stage: round(solution.timing_s.get(stage, 0.0), 4) for stage in ("read", "model", "estimate")
        },
    }


def baseline_lengths(solution: Solution) -> Iterator[tuple[str, str, float, float]]:
    """Each pair of stations in alphabetical order, with its length (m) and sigma (mm)."""
    count = len(solution.stations)
    blocks = solution.position_covariance_m2.reshape(count, 3, count, 3)
    for (i, first), (j, second) in combinations(
        sorted(enumerate(solution.stations), key=lambda item: item[1].name), 2
    ):
        vector_m = second.position_m - first.position_m
        length_m = float(np.linalg.norm(vector_m))
        covariance = blocks[i, :, i] + blocks[j, :, j] - blocks[i, :, j] - blocks[j, :, i]
        sigma_m = math.sqrt(max(float(vector_m @ covariance @ vector_m), 0)) / (length_m or 1)
        yield first.name, second.name, length_m, sigma_m * 1000


def _summary_json(solution: Solution) -> str:
    return json.dumps(summary(solution), indent=2, ensure_ascii=False) + "\n"


def _series_csv(columns: Mapping[str, tuple[str, str]], solution: Solution) -> str:
    """`columns` gives the headings of each series' value and sigma."""
    rows: list[tuple[object, ...]] = []
    for station in solution.stations:
        series = [station.series[name] for name in columns if name in station.series]
        if series:
            cells = [decimal_cells(values, 3) for one in series for values in (one.value, one.sigma)]
            rows += zip(repeat(station.name), iso_texts(series[0].epoch).tolist(), *cells)
    return csv_text(["station", "epoch", *(heading for pair in columns.values() for heading in pair)], rows)


def _stations_csv(solution: Solution) -> str:
    sigmas_mm = np.sqrt(solution.position_covariance_m2.diagonal()).reshape(-1, 3) * 1000
    epoch = iso_text(solution.epoch)
    return csv_text(
        ["session", "station", "epoch", "x_m", "y_m", "z_m", "sx_mm", "sy_mm", "sz_mm"],
        (
            [
                solution.session,
                station.name,
                epoch,
                *decimal_cells(station.position_m, 6),
                *decimal_cells(sigma_mm, 3),
            ]
            for station, sigma_mm in zip(solution.stations, sigmas_mm, strict=True)
        ),
    )


def _baselines_csv(solution: Solution) -> str:
    epoch = iso_text(solution.epoch)
    return csv_text(
        ["station1", "station2", "epoch", "length_m", "sigma_mm"],
        (
            [*pair, epoch, round(length_m, 6), round(sigma_mm, 3)]
            for *pair, length_m, sigma_mm in baseline_lengths(solution)
        ),
    )


def _sources_csv(solution: Solution) -> str:
    constants, rows = solution.constants, []
    place = {(parameter.kind, parameter.owner): i for i, parameter in enumerate(constants.parameters)}
    for name in sorted(owner for kind, owner in place if kind == "ra"):
        both = [place["ra", name], place["dec", name]]
        degrees = (
            [constants.parameters[i].apriori for i in both] + constants.correction[both]
        ) / _MAS_PER_DEGREE
        on_sky = np.array([math.cos(math.radians(degrees[1])), 1.0])
        mas = np.concatenate(
            [constants.correction[both] * on_sky, np.sqrt(constants.covariance[both, both]) * on_sky]
        )
        rows.append([name, *decimal_cells(degrees, 10), *decimal_cells(mas, 4)])
    offsets = ["east_offset_mas", "north_offset_mas", "east_sigma_mas", "north_sigma_mas"]
    return csv_text(["source", "ra_deg", "dec_deg", *offsets], rows)


def _residuals_csv(solution: Solution) -> str:
    residuals = solution.residuals
    columns = {
        "epoch": iso_texts(residuals.epoch).tolist(),
        "station1": residuals.station[:, 0].tolist(),
        "station2": residuals.station[:, 1].tolist(),
        "source": residuals.source.tolist(),
        "residual_ps": decimal_cells(residuals.residual_ps, 3),
        "sigma_ps": decimal_cells(residuals.sigma_ps, 3),
        "used": residuals.used.astype(int).tolist(),
        "reason": residuals.reason.tolist(),
    }
    return csv_text(list(columns), zip(*columns.values(), strict=True))


def _eop_file(solution: Solution, producer: Producer | None) -> str:
    return ivs_eop_text([EopEntry.of(solution)], producer)


_TABLES: Mapping[str, Callable[[Solution], str]] = {
    "summary.json": _summary_json,
    "zwd.csv": partial(_series_csv, {"zwd_mm": ("zwd_mm", "sigma_mm")}),
    "stations.csv": _stations_csv,
    "baselines.csv": _baselines_csv,
    "residuals.csv": _residuals_csv,
    "gradients.csv": partial(
        _series_csv, {f"{way}_gradient_mm": (f"{way}_mm", f"{way}_sigma_mm") for way in ("north", "east")}
    ),
    "clocks.csv": partial(_series_csv, {"clock_ps": ("clock_ps", "sigma_ps")}),
    "sources.csv": _sources_csv,
}
_PRODUCTS: Mapping[str, Callable[[Solution, Producer | None], str]] = {
    "solution.snx": covariance_sinex,
    "normals.snx": normal_equation_sinex,
    "troposphere.tro": troposphere_sinex,
    "eop.eoxy": _eop_file,
    "eop.eopi": _eop_file,
    "report.txt": lambda solution, producer: report_text(analysis_report(solution, producer)),
}


def output_text(name: str, solution: Solution, producer: Producer | None = None) -> str:
    return _TABLES[name](solution) if name in _TABLES else _PRODUCTS[name](solution, producer)


def output_names(solution: Solution) -> list[str]:
    """An Intensive's EOP file has two names: the IVS's, and the one that every solution has."""
    return [name for name in OUTPUT_FILES if name != "eop.eopi" or is_intensive(solution)]


OUTPUT_FILES: Mapping[str, Callable[[Solution], str]] = {
    name: partial(output_text, name) for name in (*_TABLES, *_PRODUCTS)
}
