"""Zenith delays and gradients as SINEX_TRO 2.00, with epochs in UTC."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Literal

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.formats.sinex.blocks import block_lines
from estimation.formats.sinex.writer import AGENCY, fixed_text, reference_block
from estimation.geodesy.ellipsoid import geodetic

_WIDTH = 8
_UNSCALED = ("PRESS", "TEMDRY")
_UNKNOWN = -999.0

Technique = Literal["P", "R"]
"""GNSS or VLBI."""


@dataclass(frozen=True)
class TroposphereSite:
    name: str
    domes: str
    position_m: Floats
    epoch: Epochs
    values: Floats
    """(epochs, parameters): delays and gradients in mm, pressure in hPa, temperature in K."""


def sinex_tro_text(
    sites: Sequence[TroposphereSite],
    parameters: Sequence[str],
    technique: Technique,
    reference: Mapping[str, str],
    description: Mapping[str, str],
    *,
    agency: str = AGENCY,
    comments: Sequence[str] = (),
    span: Epochs | None = None,
) -> str:
    """`parameters` names the columns, such as TROTOT and STDDEV. The mappings fill the first two blocks.

    `span` gives the file's first and last epoch, which are otherwise those of the sites.
    """
    every_epoch = np.concatenate([site.epoch for site in sites]) if span is None else span
    now, start, end = _epoch_texts(np.array([np.datetime64("now"), every_epoch.min(), every_epoch.max()]))
    solution_heading = f"STATION__ ____EPOCH_____ {_cells(parameters)}"
    lines = chain(
        [f"%=TRO 2.00 {agency} {now} {agency} {start} {end} {technique} MIX"],
        reference_block(reference),
        (f"* {line}" for line in comments),
        _description_block(parameters, description),
        _site_block(sites, technique),
        _coordinates_block(sites, technique, agency),
        block_lines("TROP/SOLUTION", solution_heading, chain.from_iterable(map(_solution_lines, sites))),
        ["%=ENDTRO"],
    )
    return "".join(f"{line}\n" for line in lines)


def _cells(texts: Sequence[object]) -> str:
    return " ".join(f"{text:>{_WIDTH}}" for text in texts)


def _epoch_texts(epoch: Epochs) -> list[str]:
    rounded = (epoch + np.timedelta64(500, "ms")).astype("datetime64[s]")
    return [f"{at:%Y:%j}:{at.hour * 3600 + at.minute * 60 + at.second:05d}" for at in rounded.tolist()]


def _description_block(parameters: Sequence[str], description: Mapping[str, str]) -> Iterator[str]:
    entries = {
        "TIME SYSTEM": "UTC",
        **{keyword: fixed_text(value, 49).rstrip() for keyword, value in description.items()},
        "TROPO PARAMETER NAMES": _cells(parameters),
        "TROPO PARAMETER UNITS": _cells(["1" if name in _UNSCALED else "1e+03" for name in parameters]),
        "TROPO PARAMETER WIDTH": _cells([_WIDTH] * len(parameters)),
    }
    heading = "_________KEYWORD_____________ __VALUE(S)_______________________________________"
    return block_lines("TROP/DESCRIPTION", heading, (f" {key:<29} {value}" for key, value in entries.items()))


def _site_block(sites: Sequence[TroposphereSite], technique: Technique) -> Iterator[str]:
    latitude_rad, longitude_rad, height_m = geodetic(np.reshape([site.position_m for site in sites], (-1, 3)))
    places = zip(np.degrees(longitude_rad) % 360, np.degrees(latitude_rad), height_m, strict=True)
    lines = (
        f" {fixed_text(site.name, 9)}  A {fixed_text(site.domes or '---------', 9)} {technique} "
        f"{fixed_text(site.name, 22)} {east_deg:10.6f} {north_deg:10.6f} {up_m:9.3f} {_UNKNOWN:9.3f}"
        for site, (east_deg, north_deg, up_m) in zip(sites, places, strict=True)
    )
    heading = "STATION__ PT __DOMES__ T _STATION_DESCRIPTION__ _LONGITUDE _LATITUDE_ _HGT_ELI_ _HGT_MSL_"
    return block_lines("SITE/ID", heading, lines)


def _coordinates_block(sites: Sequence[TroposphereSite], technique: Technique, agency: str) -> Iterator[str]:
    lines = (
        f" {fixed_text(site.name, 9)}  A    1 {technique} {' '.join(_epoch_texts(site.epoch[[0, -1]]))} "
        f"{' '.join(f'{coordinate_m:12.3f}' for coordinate_m in site.position_m)}   ITRF   {agency}"
        for site in sites
    )
    axes = " ".join(f"__STA_{axis}_____" for axis in "XYZ")
    heading = f"STATION__ PT SOLN T __DATA_START__ __DATA_END____ {axes} SYSTEM REMRK"
    return block_lines("SITE/COORDINATES", heading, lines)


def _solution_lines(site: TroposphereSite) -> Iterator[str]:
    name = fixed_text(site.name, 9)
    rows, layout = np.nan_to_num(site.values, nan=_UNKNOWN).tolist(), f" %{_WIDTH}.2f" * site.values.shape[1]
    for epoch, row in zip(_epoch_texts(site.epoch), rows, strict=True):
        yield f" {name} {epoch}{layout % tuple(row)}"
