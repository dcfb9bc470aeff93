"""The rows of the frame pages' tables."""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.filters.blocks import diagonal_blocks
from estimation.formats.table.writer import decimal_cells
from estimation.frames.comparison import Comparison
from estimation.frames.observations import local_variance
from estimation.frames.prediction import predict
from estimation.frames.records import Frame, FrameStation, MeanSegment
from estimation.freedom import scatter_factor
from estimation.geodesy.ellipsoid import up_east_north
from estimation.geodesy.helmert import PARAMETERS


@dataclass(frozen=True)
class SegmentRow:
    station: str
    segment: MeanSegment
    in_datum: bool
    velocity: list[tuple[float, float]]
    """Up, east and north in mm/year, each with its sigma."""


def segment_rows(frame: Frame) -> list[SegmentRow]:
    velocity_covariances = iter(diagonal_blocks(frame.segment_covariance)[1::2])
    rows = []
    for station in frame.stations:
        rotation = up_east_north(station.origin_m)
        in_datum = frame.datum is not None and station.name in frame.datum.stations
        for segment in station.segments:
            sigma = np.sqrt(np.abs(local_variance(rotation, next(velocity_covariances))))
            velocity = list(zip(rotation @ segment.velocity_mm_per_year, sigma, strict=True))
            rows.append(SegmentRow(station.name, segment, in_datum, velocity))
    return rows


def station_facts(station: FrameStation) -> dict[str, object]:
    series, rotation = station.series, up_east_north(station.origin_m)
    residual_mm = ((series.aligned_mm - series.position_mm) @ rotation.T)[series.used]
    weight = series.observed_sigma_mm[series.used] ** -2.0
    amplitude_mm = np.linalg.norm((station.seasonal_mm @ rotation.T).reshape(-1, 2, 3), axis=1)
    allowance = scatter_factor(len(weight), 2 * len(station.segments) + len(station.seasonal_mm))
    return {
        "n_outliers": int((~series.used).sum()),
        "wrms_mm": np.sqrt(np.sum(weight * residual_mm**2, axis=0) / weight.sum(axis=0)) * allowance,
        "amplitudes": list(zip(("Annual", "Semi-annual"), amplitude_mm, strict=False)),
    }


def prediction_rows(frame: Frame, epoch: np.datetime64) -> list[tuple[str, np.datetime64, Floats, Floats]]:
    """Station, its last session, its position in m, and the sigmas of up, east and north in mm."""
    rows = []
    for station in frame.stations:
        (position_mm,), (covariance_mm2,) = predict(frame, station.name, np.array([epoch]))
        sigma_mm = np.sqrt(np.abs(local_variance(up_east_north(station.origin_m), covariance_mm2)))
        rows.append(
            (station.name, station.series.epoch.max(), station.origin_m + position_mm / 1000, sigma_mm)
        )
    return rows


def comparison_facts(comparison: Comparison) -> dict[str, object]:
    """JSON values, for the page and the API."""

    def rounded(values: Floats) -> list[float | None]:
        return decimal_cells(values, 4)

    def parameters(value: Floats, sigma: Floats) -> dict[str, dict[str, float | None]]:
        rows = zip(PARAMETERS, rounded(value), rounded(sigma), strict=True)
        return {name: {"value": each, "sigma": its_sigma} for name, each, its_sigma in rows}

    position_mm, velocity = comparison.position_difference_mm, comparison.velocity_difference_mm_per_year
    return {
        "epoch": f"{comparison.epoch.astype('datetime64[s]')}Z",
        "offset_mm": parameters(comparison.offset_mm.value, comparison.offset_mm.sigma),
        "rate_mm_per_year": parameters(comparison.rate_mm_per_year.value, comparison.rate_mm_per_year.sigma),
        "n_fitted": int(comparison.fitted.sum()),
        "position_rms_mm": rounded(comparison.scatter(position_mm)),
        "velocity_rms_mm_per_year": rounded(comparison.scatter(velocity)),
        "stations": [
            {
                "station": str(comparison.station[row]),
                "fitted": bool(comparison.fitted[row]),
                "position_mm": rounded(position_mm[row]),
                "velocity_mm_per_year": rounded(velocity[row]),
            }
            for row in np.lexsort((comparison.station, ~comparison.fitted))
        ],
    }
