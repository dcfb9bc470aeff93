"""A run as the tables that `read_survey` takes."""

import io
import zipfile
from collections.abc import Iterator

import numpy as np

from estimation.arrays import Floats
from estimation.formats.inertial.records import Fixes, Points, Samples, Survey
from estimation.formats.table.writer import csv_text, decimal_cells

_PLACE = ["latitude_deg", "longitude_deg", "height_m"]
_TO_DEGREES = np.array([180 / np.pi, 180 / np.pi, 1])
_CHUNK_ROWS = 2**14


def survey_files(survey: Survey) -> dict[str, Iterator[str]]:
    """Each file's text, in pieces."""
    files = {"imu.csv": _samples(survey.samples), "gnss.csv": _fixes(survey.fixes)}
    lists = {"ties.csv": survey.ties, "controls.csv": survey.controls}
    return files | {name: iter([_points(points)]) for name, points in lists.items() if points.names}


def survey_zip(survey: Survey) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, pieces in survey_files(survey).items():
            archive.writestr(zipfile.ZipInfo(name), "".join(pieces), zipfile.ZIP_DEFLATED, 1)
    return packed.getvalue()


def _numbers(header: list[str], formats: list[str], *columns: Floats) -> Iterator[str]:
    yield ",".join(header) + "\n"
    for first in range(0, len(columns[0]), _CHUNK_ROWS):
        rows = np.column_stack([each[first : first + _CHUNK_ROWS] for each in columns])
        yield (",".join(formats) + "\n") * len(rows) % tuple(rows.ravel().tolist())


def _samples(samples: Samples) -> Iterator[str]:
    header = ["time_s", *(f"angle_{axis}_rad" for axis in "xyz"), *(f"velocity_{axis}_m_s" for axis in "xyz")]
    formats = ["%.6f", *["%.12f"] * 3, *["%.9f"] * 3]
    return _numbers(header, formats, samples.time_s, samples.angle_rad, samples.velocity_m_s)


def _fixes(fixes: Fixes) -> Iterator[str]:
    header = ["time_s", *_PLACE, "sigma_north_m", "sigma_east_m", "sigma_up_m"]
    columns = [fixes.time_s, fixes.place * _TO_DEGREES, fixes.sigma_m]
    if np.isfinite(fixes.velocity_m_s).any():
        header += [
            f"{prefix}velocity_{to}_m_s" for prefix in ("", "sigma_") for to in ("north", "east", "down")
        ]
        columns += [fixes.velocity_m_s, fixes.velocity_sigma_m_s]
    return _numbers(header, ["%.6f", "%.10f", "%.10f", *["%.4f"] * (len(header) - 3)], *columns)


def _points(points: Points) -> str:
    header = ["name", *_PLACE, "gravity_m_s2", "xi_arcsec", "eta_arcsec"]
    header += ["sigma_gravity_mgal", "sigma_xi_arcsec", "sigma_eta_arcsec"]
    values = np.hstack([points.place * _TO_DEGREES, points.observed, points.sigma])
    rows = zip(points.names, *map(decimal_cells, values.T, (9, 9, 3, 8, 3, 3, 3, 3, 3)), strict=True)
    return csv_text(header, rows)
