"""A noise model as rows, beside the published values."""

from dataclasses import astuple, dataclass, fields

from estimation.formats.table.writer import csv_text
from estimation.series.noise import Noise
from estimation.series.station_noise import NetworkNoise, StationNoise
from estimation.session.published_noise import ZWD_NOISE


@dataclass(frozen=True)
class StationRow:
    station: str
    n_sessions: int
    zwd_psd_cm2_per_day: float | None
    zwd_slope: float | None
    published_psd_cm2_per_day: float | None
    published_slope: float | None
    clock_psd_cm2_per_day: float | None
    clock_slope: float | None


def station_rows(noise: NetworkNoise) -> list[StationRow]:
    return [_row(station) for station in noise.stations]


def stations_csv(noise: NetworkNoise) -> str:
    return csv_text([column.name for column in fields(StationRow)], map(astuple, station_rows(noise)))


def _row(station: StationNoise) -> StationRow:
    psd, slope = ZWD_NOISE.get(station.name) or (None, None)
    return StationRow(
        station.name, station.n_sessions, *_figures(station.zwd), psd, slope, *_figures(station.clock)
    )


def _figures(noise: Noise | None) -> tuple[float | None, float | None]:
    return (noise.psd_cm2_per_day, noise.slope) if noise else (None, None)
