"""The blocks of a SINEX 2.02 file, each as lines. `sinex_text` joins them."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

import numpy as np

from estimation.arrays import Floats
from estimation.formats.sinex.blocks import block_lines, epoch_text
from estimation.formats.sinex.reader import Estimate, Site, Span
from estimation.geodesy.ellipsoid import geodetic

AGENCY = "VHB"
_VLBI = "R"
_UNCONSTRAINED = 2
_SMALLEST = 1e-99
"""A number has 21 characters. A three-digit exponent would need one more, and is as good as zero."""


def sinex_text(
    blocks: Iterable[Iterable[str]],
    start: np.datetime64,
    end: np.datetime64,
    n_estimates: int,
    contents: str,
    agency: str = AGENCY,
) -> str:
    """The whole file. `contents` lists the kinds of parameter, such as `S E C`."""
    header = (
        f"%=SNX 2.02 {agency} {epoch_text(np.datetime64('now'))} {agency} {epoch_text(start)} "
        f"{epoch_text(end)} {_VLBI} {n_estimates:05d} {_UNCONSTRAINED} {contents}"
    )
    return "".join(f"{line}\n" for line in chain([header], *blocks, ["%ENDSNX"]))


def fixed_text(text: str, width: int) -> str:
    """Exactly `width` printable ASCII characters, so that a user's text cannot break a line or a column."""
    return "".join(c if " " <= c <= "~" else "?" for c in text[:width]).ljust(width)


def reference_block(entries: Mapping[str, str]) -> Iterator[str]:
    lines = (f" {key:<18} {fixed_text(text, 60)}".rstrip() for key, text in entries.items())
    return block_lines("FILE/REFERENCE", "", lines)


def statistics_block(statistics: Mapping[str, float]) -> Iterator[str]:
    lines = (f" {name:<30} {value:22.15g}" for name, value in statistics.items())
    return block_lines("SOLUTION/STATISTICS", "_STATISTICAL PARAMETER________ __VALUE(S)____________", lines)


def _angle_text(angle_deg: float) -> str:
    minutes, tenths = divmod(round(abs(angle_deg) * 36_000), 600)
    degrees = f"{'-' if angle_deg < 0 else ''}{minutes // 60}"
    return f"{degrees:>3} {minutes % 60:2d} {tenths / 10:4.1f}"


def site_block(sites: Sequence[Site], position_m: Floats) -> Iterator[str]:
    lines = (
        f" {site.code:>4} {site.point:>2} {fixed_text(site.domes or '---------', 9)} {_VLBI} "
        f"{fixed_text(site.description, 22)} {_angle_text(math.degrees(longitude_rad) % 360)} "
        f"{_angle_text(math.degrees(latitude_rad))} {height_m:7.1f}"
        for site, latitude_rad, longitude_rad, height_m in zip(sites, *geodetic(position_m), strict=True)
    )
    heading = "CODE PT __DOMES__ T _STATION DESCRIPTION__ APPROX_LON_ APPROX_LAT_ _APP_H_"
    return block_lines("SITE/ID", heading, lines)


def epochs_block(spans: Iterable[Span]) -> Iterator[str]:
    lines = (
        f" {span.code:>4} {span.point:>2} {span.solution:>4} {_VLBI} "
        f"{epoch_text(span.start)} {epoch_text(span.end)} {epoch_text(span.mean)}"
        for span in spans
    )
    return block_lines("SOLUTION/EPOCHS", "CODE PT SOLN T _DATA_START_ __DATA_END__ _MEAN_EPOCH_", lines)


def _number_text(value: float) -> str:
    return f"{value if abs(value) > _SMALLEST else 0.0:21.14E}"


def parameter_block(title: str, parameters: Iterable[Estimate]) -> Iterator[str]:
    """SOLUTION/ESTIMATE, SOLUTION/APRIORI or SOLUTION/NORMAL_EQUATION_VECTOR, which has no sigmas."""
    with_sigma = not title.endswith("VECTOR")
    lines = (
        f" {index:5d} {p.kind:<6} {p.code:>4} {p.point:>2} {p.solution:>4} {epoch_text(p.epoch)} "
        f"{p.unit:<4} {_UNCONSTRAINED} {_number_text(p.value)}" + f" {p.sigma:11.5E}" * with_sigma
        for index, p in enumerate(parameters, start=1)
    )
    heading = "INDEX TYPE__ CODE PT SOLN _REF_EPOCH__ UNIT S ________VALUE________"
    return block_lines(title, heading + " __STD_DEV__" * with_sigma, lines)


def calibration_block(vector: Floats) -> Iterator[str]:
    """What non-tidal loading has added to each element of SOLUTION/NORMAL_EQUATION_VECTOR."""
    lines = (f" {index:5d} {_number_text(value)}" for index, value in enumerate(vector.tolist(), start=1))
    return block_lines("SOLUTION/NORMAL_CALIBRATION LOADING_EFFECT", "INDEX ________VALUE________", lines)


def matrix_block(title: str, matrix: Floats) -> Iterator[str]:
    """The lower triangle, less lines of zeros. `title` is such as `SOLUTION/MATRIX_ESTIMATE L COVA`."""
    layouts = {count: " %5d %5d" + " %21.14E" * count for count in (1, 2, 3)}
    lines = (
        layouts[len(values)] % (row + 1, first + 1, *values)
        for row, elements in enumerate(np.where(np.abs(matrix) > _SMALLEST, matrix, 0.0).tolist())
        for first in range(0, row + 1, 3)
        if any(values := elements[first : min(first + 3, row + 1)])
    )
    heading = "PARA1 PARA2 ____PARA2+0__________ ____PARA2+1__________ ____PARA2+2__________"
    return block_lines(title, heading, lines)
