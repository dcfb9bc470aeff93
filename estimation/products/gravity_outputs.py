"""The files of a solved gravity survey. The command writes them, and the site serves the same."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from estimation.arrays import Floats
from estimation.formats.table.writer import csv_text, decimal_cells
from estimation.gravity.results import Compared, GravitySolution, Run

_PLACE = ("latitude_deg", "longitude_deg", "height_m")
_QUANTITIES = ("disturbance_mgal", "xi_arcsec", "eta_arcsec")
_SIGMAS = tuple(f"sigma_{name}" for name in _QUANTITIES)
_PLACE_DECIMALS = (9, 9, 4)


def profile_csv(solution: GravitySolution) -> str:
    return csv_text(*_profile_table(solution))


def profile_geojson(solution: GravitySolution) -> str:
    """A point for each bin, tie and control point; RFC 7946. Heights are ellipsoidal."""
    features = []
    for header, rows in (_profile_table(solution), _points_table(solution)):
        for row in rows:
            properties: dict[str, object] = {"kind": "bin"} | dict(zip(header, row, strict=True))
            latitude, longitude, height = (properties.pop(name) for name in _PLACE)
            geometry = {"type": "Point", "coordinates": [longitude, latitude, height]}
            features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"


def trajectory_csv(solution: GravitySolution) -> str:
    header = ["time_s", *_PLACE, "roll_deg", "pitch_deg", "heading_deg"]
    header += [f"velocity_{to}_m_s" for to in ("north", "east", "down")]
    decimals = (4, *_PLACE_DECIMALS, 6, 6, 6, 4, 4, 4)
    rows = (
        (*row, run.name)
        for run in solution.runs
        for row in _rows(decimals, run.time_s, run.place, run.attitude_deg, run.velocity_m_s)
    )
    return csv_text([*header, "run"], rows)


def filter_csv(solution: GravitySolution) -> str:
    header = ["run", "time_s", *(f"innovation_{to}_m" for to in ("north", "east", "down"))]
    header += [f"{name}_{axis}_{unit}" for name, unit in _BIASES for axis in ("front", "right", "down")]
    rows = (
        (run.name, *row, int(rejected), int(still))
        for run in solution.runs
        for row, rejected, still in zip(
            _rows(
                (4,) * 4 + (6,) * 3 + (3,) * 3,
                run.time_s,
                run.innovation_m,
                run.gyro_bias_deg_h,
                run.accelerometer_bias_mgal,
            ),
            run.is_rejected,
            run.is_still,
            strict=True,
        )
    )
    return csv_text([*header, "rejected", "standstill"], rows)


_BIASES = (("gyro_bias", "deg_h"), ("accelerometer_bias", "mgal"))


def passes_csv(solution: GravitySolution) -> str:
    rows = (
        (own.run, own.direction, *row)
        for own in solution.passes
        for row in _rows((4,) * 7, solution.profile.distance_km, own.quantities, own.sigma)
        if row[1] is not None
    )
    return csv_text(["run", "direction", "distance_km", *_QUANTITIES, *_SIGMAS], rows)


def points_csv(solution: GravitySolution) -> str:
    return csv_text(*_points_table(solution))


def summary(solution: GravitySolution) -> dict[str, Any]:
    return {
        "quality": solution.quality,
        "unreliable": solution.unreliable,
        "findings": [asdict(finding) for finding in solution.findings],
        "notices": [finding.text for finding in solution.findings],
        "length_km": round(float(solution.profile.distance_km[-1]), 3),
        "median_sigma": _by_quantity(np.median(solution.profile.sigma, axis=0)),
        "n_ties": _n_reached(solution.ties),
        "n_controls": _n_reached(solution.controls),
        "control_rms": _by_quantity(solution.controls.rms),
        "runs": [_run_summary(run) for run in solution.runs],
        "settings": solution.settings.model_dump(mode="json"),
    }


GRAVITY_FILES: Mapping[str, Callable[[GravitySolution], str]] = {
    "profile.csv": profile_csv,
    "profile.geojson": profile_geojson,
    "passes.csv": passes_csv,
    "points.csv": points_csv,
    "trajectory.csv": trajectory_csv,
    "filter.csv": filter_csv,
    "summary.json": lambda solution: json.dumps(summary(solution), indent=2, ensure_ascii=False) + "\n",
}
_Table = tuple[list[str], Iterator[Sequence[object]]]


def _rows(decimals: Sequence[int], *columns: Floats) -> Iterator[tuple[float | None, ...]]:
    return zip(*map(decimal_cells, np.column_stack(columns).T, decimals), strict=True)


def _profile_table(solution: GravitySolution) -> _Table:
    own = solution.profile
    header = ["distance_km", *_PLACE, *_QUANTITIES, *_SIGMAS, "height_anomaly_m", "sigma_height_anomaly_m"]
    columns = own.distance_km, own.place, own.quantities, own.sigma, own.height_anomaly_m
    return header, _rows((4, *_PLACE_DECIMALS, *(4,) * 6, 5, 5), *columns)


def _points_table(solution: GravitySolution) -> _Table:
    header = [
        "kind",
        "name",
        "distance_km",
        *_PLACE,
        *_QUANTITIES,
        *(f"difference_{name}" for name in _QUANTITIES),
    ]
    decimals = (4, *_PLACE_DECIMALS, *(4,) * 6)
    rows = (
        (kind, name, *row)
        for kind, own in (("tie", solution.ties), ("control", solution.controls))
        for name, row in zip(
            own.names,
            _rows(decimals, own.distance_km, own.place, own.quantities, own.difference),
            strict=True,
        )
    )
    return header, rows


def _by_quantity(values: Floats) -> dict[str, float | None]:
    return dict(zip(_QUANTITIES, decimal_cells(values, 3), strict=True))


def _n_reached(points: Compared) -> int:
    return int(np.isfinite(points.distance_km).sum())


def _run_summary(run: Run) -> dict[str, object]:
    return {
        "name": run.name,
        "grade": run.grade,
        "duration_s": round(float(np.ptp(run.time_s)), 1),
        "n_samples": run.n_samples,
        "n_fixes": int(np.isfinite(run.innovation_m[:, 0]).sum()),
        "n_rejected": int(run.is_rejected.sum()),
        "n_standstills": int((np.diff(run.is_still.astype(int), prepend=0) > 0).sum()),
        "lever_arm_m": decimal_cells(run.lever_arm_m[0], 4),
        "sigma_lever_arm_m": decimal_cells(run.lever_arm_m[1], 4),
        "time_offset_s": round(run.time_offset_s[0], 5),
        "sigma_time_offset_s": round(run.time_offset_s[1], 5),
        "noise": {name: float(f"{sigma:.3g}") for name, sigma in run.noise.items()},
    }
