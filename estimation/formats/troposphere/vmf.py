"""The products of the Vienna Mapping Functions: site-wise VMF1, VMF3 and V3GR, grids, and their orography."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation.arrays import Epochs, Floats, Ints
from estimation.epochs import from_mjd
from estimation.errors import InputError
from estimation.formats.input_file import InputFile
from estimation.formats.table import station_name
from estimation.formats.text import read_text
from estimation.formats.time_scales import calendar_time

Model = Literal["vmf1", "vmf3"]

_SITE_LINE = re.compile(r"^ *(\S.{0,15}?) +(\d{5}\.\d+ +0?\.00\d+ +-?0?\.\d+ .*)$", re.MULTILINE)
_VMF1_COLUMNS, _VMF3_COLUMNS, _V3GR_COLUMNS = (9, 10), 8, 12
_OROGRAPHY_SIZES = (36 * 72, 180 * 360, 91 * 145, 91 * 145 + 6)


@dataclass(frozen=True)
class VmfSite:
    """Ray-traced values at one station, at ascending epochs."""

    model: Model
    epoch: Epochs
    ah: Floats
    aw: Floats
    zhd_m: Floats
    zwd_m: Floats
    pressure_hpa: Floats
    temperature_c: Floats
    gradients_mm: Floats | None
    """(n, 2): north and east, hydrostatic plus wet. Only V3GR has them."""


@dataclass(frozen=True)
class VmfGrid:
    """One epoch. Fields are flat, in rows from north to south, and hold at the height of the orography."""

    model: Model
    epoch: np.datetime64
    latitude_deg: Floats
    """Of the rows, descending."""
    longitude_deg: Floats
    """Of the columns, ascending and below 360."""
    ah: Floats
    aw: Floats
    zhd_m: Floats
    zwd_m: Floats
    gradients_mm: Floats | None

    def corners(self, latitude_rad: float, longitude_rad: float) -> tuple[Ints, Floats]:
        """The four grid points around a place, and their bilinear weights."""
        n_rows, n_columns = len(self.latitude_deg), len(self.longitude_deg)
        row = float(np.interp(-np.degrees(latitude_rad), -self.latitude_deg, np.arange(n_rows)))
        column = (np.degrees(longitude_rad) - self.longitude_deg[0]) % 360 * n_columns / 360
        rows = np.minimum([int(row), int(row) + 1], n_rows - 1)
        columns = np.array([int(column), int(column) + 1]) % n_columns
        weights = np.outer([1 - row % 1, row % 1], [1 - column % 1, column % 1])
        return (rows[:, None] * n_columns + columns).ravel(), weights.ravel()


@dataclass(frozen=True)
class Orography:
    height_m: Floats


def is_vmf_sites(text: str) -> bool:
    lines = _data_lines(text[:20_000])
    return bool(lines and _SITE_LINE.fullmatch(lines[0][1]))


def is_orography(file: InputFile) -> bool:
    return bool(re.fullmatch(r"[-\d.\s]+", file.head_text)) and len(file.text.split()) in _OROGRAPHY_SIZES


def read_sites_file(file: InputFile) -> dict[str, VmfSite]:
    return read_vmf_sites(file.data)


def read_grid_file(file: InputFile) -> VmfGrid:
    return read_vmf_grid(file.data)


def read_orography_file(file: InputFile) -> Orography:
    return Orography(read_orography(file.data))


def read_vmf_sites(data: bytes) -> dict[str, VmfSite]:
    lines = _data_lines(read_text(data))
    names, rows = [], []
    for number, line in lines:
        if not (match := _SITE_LINE.fullmatch(line)):
            raise InputError(f"Line {number} is not a line of a site-wise VMF file.")
        names.append(match[1])
        rows.append((number, match[2]))
    values = _matrix(rows, (*_VMF1_COLUMNS, _VMF3_COLUMNS, _V3GR_COLUMNS))
    spellings, site_of_row = np.unique(names, return_inverse=True)
    order = np.lexsort((values[:, 0], site_of_row))
    groups = np.split(values[order], np.cumsum(np.bincount(site_of_row))[:-1])
    return {station_name(name): _site(group) for name, group in zip(spellings, groups, strict=True)}


def read_vmf_grid(data: bytes) -> VmfGrid:
    text = read_text(data)
    header = dict(re.findall(r"^! *(\w+): *(.*)$", text[:2000], re.MULTILINE))
    try:
        year, month, day, hour, minute = map(int, header["Epoch"].split()[:5])
        epoch = np.datetime64(calendar_time(year, month, day, hour * 3600 + minute * 60), "ns")
        scale = float(header.get("Scale_factor", 1))
    except (KeyError, ValueError):
        raise InputError("The VMF grid's header has no valid epoch or scale factor.") from None
    if scale != 1:
        raise InputError(f"The VMF grid has the scale factor {scale:g}, where 1 is expected.")
    values = _matrix(_data_lines(text), (6, 10))
    values = values[values[:, 1] < 360]
    values[:, 1] %= 360
    values = values[np.lexsort((values[:, 1], -values[:, 0]))]
    latitude_deg, longitude_deg = np.unique(values[:, 0])[::-1], np.unique(values[:, 1])
    if (
        len(np.unique(values[:, :2], axis=0)) != len(values)
        or len(values) != len(latitude_deg) * len(longitude_deg)
        or len(values) < 4
        or latitude_deg[0] != -latitude_deg[-1]
        or not np.allclose(np.diff(longitude_deg), 360 / len(longitude_deg))
    ):
        raise InputError("The VMF grid does not cover the globe evenly: it is truncated or damaged.")
    model: Model = "vmf1" if header.get("Data_types", "").startswith("VMF1") else "vmf3"
    ah, aw, zhd_m, zwd_m = values[:, 2:6].T.copy()
    gradients_mm = values[:, 6:8] + values[:, 8:10] if values.shape[1] == 10 else None
    return VmfGrid(model, epoch, latitude_deg, longitude_deg, ah, aw, zhd_m, zwd_m, gradients_mm)


def read_orography(data: bytes) -> Floats:
    """Ellipsoidal heights (m) of a grid's points, in the order of its fields."""
    try:
        height_m = np.array(read_text(data).split(), dtype=float)
    except ValueError:
        raise InputError("The orography holds something other than numbers.") from None
    if len(height_m) not in _OROGRAPHY_SIZES or not np.all(np.abs(height_m) < 9000):
        raise InputError("The orography fits no VMF grid: it is truncated or damaged.")
    if len(height_m) in _OROGRAPHY_SIZES[2:]:
        # VMF1's has a line of limits first, and gives the meridian of 0° again as 360°.
        return height_m[-91 * 145 :].reshape(91, 145)[:, :-1].ravel()
    return height_m


def _data_lines(text: str) -> list[tuple[int, str]]:
    lines = enumerate(text.expandtabs(1).split("\n"), start=1)
    return [(number, line) for number, line in lines if line.strip() and line.lstrip()[0] not in "!#%"]


def _matrix(lines: list[tuple[int, str]], widths: tuple[int, ...]) -> Floats:
    if not lines:
        raise InputError("The VMF file holds no data.")
    width = len(lines[0][1].split())
    values = np.empty((len(lines), width if width in widths else widths[0]))
    for row, (number, line) in enumerate(lines):
        try:
            if len(words := line.split()) != values.shape[1]:
                raise ValueError
            values[row] = words
        except ValueError:
            raise InputError(f"Line {number} does not hold the {values.shape[1]} numbers expected.") from None
    if len(wrong := np.flatnonzero(~np.all(np.abs(values) < 1e5, axis=1))):
        raise InputError(f"Line {lines[wrong[0]][0]} holds a value that is out of range.")
    return values


def _site(rows: Floats) -> VmfSite:
    rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
    is_vmf1 = rows.shape[1] in _VMF1_COLUMNS
    mjd, ah, aw, zhd_m, zwd_m = rows[:, :5].T.copy()
    # VMF1 has the atmosphere's mean temperature before the pressure.
    pressure_hpa, temperature_c = (rows[:, 6:8] if is_vmf1 else rows[:, 5:7]).T.copy()
    gradients_mm = rows[:, 8:10] + rows[:, 10:12] if rows.shape[1] == _V3GR_COLUMNS else None
    model: Model = "vmf1" if is_vmf1 else "vmf3"
    return VmfSite(model, from_mjd(mjd), ah, aw, zhd_m, zwd_m, pressure_hpa, temperature_c, gradients_mm)
