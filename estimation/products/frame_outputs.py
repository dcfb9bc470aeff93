"""The files in which a reference frame is handed out, by the command line and the site alike."""

import json
from collections.abc import Callable, Iterator, Mapping
from itertools import repeat

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.epochs import iso_text, iso_texts
from estimation.formats.table.writer import csv_text, decimal_cells
from estimation.frames.prediction import predict
from estimation.frames.records import Frame, FrameStation
from estimation.geodesy.ellipsoid import up_east_north
from estimation.geodesy.helmert import PARAMETERS
from estimation.products.frame_catalogues import frame_sinex, frame_ssc

POSITION_COLUMNS = ("station", "epoch", "x_m", "y_m", "z_m", "sx_mm", "sy_mm", "sz_mm")
_VELOCITY_COLUMNS = tuple(f"v{axis}_mm_per_year" for axis in "xyz")
_LOCAL = ("up", "east", "north")


def frame_summary(frame: Frame) -> dict[str, object]:
    """JSON values."""
    used = np.concatenate([station.series.used for station in frame.stations])
    epoch = np.concatenate([station.series.epoch for station in frame.stations])
    datum = frame.datum and {
        "frame": frame.datum.name,
        "stations": list(frame.datum.stations),
        "offset_mm": dict(zip(PARAMETERS, decimal_cells(frame.datum.offset_mm, 3), strict=False)),
        "rate_mm_per_year": dict(
            zip(PARAMETERS, decimal_cells(frame.datum.rate_mm_per_year, 3), strict=False)
        ),
    }
    return {
        "epoch": iso_text(frame.epoch),
        "start": iso_text(epoch.min()),
        "end": iso_text(epoch.max()),
        "n_sessions": len(frame.sessions),
        "n_stations": len(frame.stations),
        "n_positions": len(used),
        "n_outliers": int((~used).sum()),
        "n_updates": frame.n_updates,
        "n_suggested_breaks": len(frame.suggestions),
        "datum": datum,
        "stations": {
            station.name: {
                "floor_mm": decimal_cells(station.floor_mm, 1),
                "psd_mm2_per_day": decimal_cells(station.noise.psd, 5),
                "noise_source": station.noise.source,
                "seasonal_mm": np.round(station.seasonal_mm @ up_east_north(station.origin_m).T, 2).tolist(),
            }
            for station in frame.stations
        },
        "left_out": dict(frame.left_out),
        "settings": frame.settings.model_dump(mode="json"),
        "notices": list(frame.notices),
    }


def predicted_rows(frame: Frame, station: FrameStation, epoch: Epochs) -> Iterator[tuple[object, ...]]:
    """Under `POSITION_COLUMNS`."""
    return _position_rows(station, epoch, *predict(frame, station.name, epoch))


def predictions_csv(frame: Frame, epoch: Epochs) -> str:
    return csv_text(
        POSITION_COLUMNS, (row for s in frame.stations for row in predicted_rows(frame, s, epoch))
    )


def _columns(values: Floats, decimals: int) -> list[list[float | None]]:
    return [decimal_cells(column, decimals) for column in values.T]


def _position_rows(
    station: FrameStation, epoch: Epochs, position_mm: Floats, covariance_mm2: Floats
) -> Iterator[tuple[object, ...]]:
    sigma_mm = np.sqrt(np.abs(np.diagonal(covariance_mm2, axis1=1, axis2=2)))
    cells = [*_columns(station.origin_m + position_mm / 1000, 6), *_columns(sigma_mm, 3)]
    return zip(repeat(station.name), iso_texts(epoch).tolist(), *cells)


def _series_csv(frame: Frame) -> str:
    rows = (
        row
        for station in frame.stations
        for series in [station.series]
        for row in _position_rows(station, series.epoch, series.position_mm, series.covariance_mm2)
    )
    return csv_text(POSITION_COLUMNS, rows)


def _velocities_csv(frame: Frame) -> str:
    rows = (
        [station.name, iso_text(each.start), iso_text(each.end), *decimal_cells(each.velocity_mm_per_year, 4)]
        for station in frame.stations
        for each in station.segments
    )
    return csv_text(["station", "start", "end", *_VELOCITY_COLUMNS], rows)


def _segments_csv(frame: Frame) -> str:
    rows = (
        [
            *(station.name, iso_text(each.start), iso_text(each.end), each.n_sessions, iso_text(frame.epoch)),
            *decimal_cells(station.origin_m + each.position_mm / 1000, 6),
            *decimal_cells(np.concatenate([each.sigma[0], each.velocity_mm_per_year, each.sigma[1]]), 4),
        ]
        for station in frame.stations
        for each in station.segments
    )
    velocity_columns = [*_VELOCITY_COLUMNS, *(f"s{column}" for column in _VELOCITY_COLUMNS)]
    return csv_text(["station", "start", "end", "sessions", *POSITION_COLUMNS[1:], *velocity_columns], rows)


def _residuals_csv(frame: Frame) -> str:
    rows: list[tuple[object, ...]] = []
    for station in frame.stations:
        series = station.series
        residual_mm = (series.aligned_mm - series.position_mm) @ up_east_north(station.origin_m).T
        cells = [
            *_columns(residual_mm, 2),
            *_columns(series.observed_sigma_mm, 2),
            series.used.astype(int).tolist(),
        ]
        rows += zip(series.session.tolist(), repeat(station.name), iso_texts(series.epoch).tolist(), *cells)
    values = [f"{prefix}{component}_mm" for prefix in ("", "sigma_") for component in _LOCAL]
    return csv_text(["session", "station", "epoch", *values, "used"], rows)


def _breaks_csv(frame: Frame) -> str:
    applied = [each for station in frame.stations for each in station.breaks]
    known = {(each.station, each.epoch) for each in applied}
    pending = [each for each in frame.suggestions if (each.station, each.epoch) not in known]
    rows = (
        [
            *(each.station, iso_text(each.epoch), each.kind, each.origin, is_applied),
            *(*decimal_cells(np.array(each.jump_mm), 1), each.comment),
        ]
        for breaks, is_applied in ((applied, 1), (pending, 0))
        for each in breaks
    )
    jump = [f"{component}_mm" for component in _LOCAL]
    return csv_text(["station", "epoch", "kind", "origin", "applied", *jump, "comment"], rows)


def _summary_json(frame: Frame) -> str:
    return json.dumps(frame_summary(frame), indent=2, ensure_ascii=False) + "\n"


FRAME_FILES: Mapping[str, Callable[[Frame], str]] = {
    "velocities.csv": _velocities_csv,
    "series.csv": _series_csv,
    "segments.csv": _segments_csv,
    "residuals.csv": _residuals_csv,
    "breaks.csv": _breaks_csv,
    "frame.snx": frame_sinex,
    "frame.ssc": frame_ssc,
    "summary.json": _summary_json,
}
