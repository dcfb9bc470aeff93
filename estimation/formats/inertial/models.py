"""Gravity models: spherical harmonics (ICGEM's format, or bare rows), a grid's table, or GGMplus's tiles."""

import re
from collections.abc import Mapping
from itertools import islice
from typing import IO

import numpy as np

from estimation.errors import InputError
from estimation.formats import text
from estimation.formats.inertial import columns, points
from estimation.formats.inertial.columns import Quantity
from estimation.formats.inertial.members import Opener, Source, head_text, members, opened
from estimation.formats.inertial.records import GravityModel, Grid, Harmonics
from estimation.formats.input_file import InputFile

_MAX_DEGREE = 5540
"""That of the most detailed model which ICGEM lists."""
_NUMBER = r"[-+]?\d+\.?\d*(?:[edED][-+]?\d+)?"
_BARE_HEADER = re.compile(rf"\s*(3\.986\d*(?:[edED][-+]?\d+)?)\s+({_NUMBER})")
_FORTRAN_EXPONENTS = bytes.maketrans(b"dD", b"ee")
_TILE = re.compile(r"(?:.*/)?([NS])(\d\d)([EW])(\d{3})\.(dg|xi|eta)")
_TILE_CELLS, _TILE_DEG, _TILE_UNIT, _NO_DATA = 2500, 5, 0.1, -(2**15)
_MAX_TILES = 4
"""As many as meet at a corner. Each takes 150 MB."""
GRID_QUANTITIES = {
    "latitude": columns.PLACE["latitude"],
    "longitude": columns.PLACE["longitude"],
    "disturbance": Quantity(("disturbance", "gravity disturbance", "dg"), {"mgal": 1, "": 1}),
    **points.DEFLECTIONS,
}


def is_harmonics(head: str) -> bool:
    return "earth_gravity_constant" in head or bool(_BARE_HEADER.match(head))


def is_gravity_model(file: InputFile) -> bool:
    if file.is_archive:
        return any(map(is_tile, islice(file.paths(), 4 * _MAX_TILES)))
    head = file.head_text.rpartition("\n")[0]
    is_grid = bool(re.search(r"(?<![a-z])xi|ξ", head[:2000].lower()))
    return is_harmonics(head) or (
        is_grid and columns.has_columns(head, GRID_QUANTITIES, list(GRID_QUANTITIES))
    )


def is_tile(name: str) -> bool:
    return bool(_TILE.fullmatch(name))


def read_gravity_model(source: Source) -> GravityModel:
    """Return the gravity model in a file, or in a folder or archive of GGMplus's tiles."""
    files = members(source)
    if tiles := {name: opener for name, opener in files.items() if is_tile(name)}:
        return _tiles(tiles)
    if len(files) != 1:
        raise InputError("A gravity model is one file, or GGMplus's .dg, .xi and .eta tiles.")
    ((name, opener),) = files.items()
    head = head_text(name, opener)
    with opened(name, opener) as stream:
        if is_harmonics(head):
            return _harmonics(text.read_text(text.read_limited(stream, text.MAX_UNPACKED_BYTES)))
        return (_grid(stream),)


def _harmonics(content: str) -> Harmonics:
    if bare := _BARE_HEADER.match(content):
        gm, radius, body = _number(bare[1]), _number(bare[2]), content.lstrip().partition("\n")[2]
        gm *= 1e14 if gm < 10 else 1
    else:
        header, _, body = content.partition("end_of_head")
        found = [
            re.search(rf"^\s*{key}\s+({_NUMBER})", header, re.M)
            for key in ("earth_gravity_constant", "radius")
        ]
        if not (found[0] and found[1] and body) or re.search(r"^\s*norm\s+unnormalized", header, re.M):
            raise InputError(
                "The model needs its GM, its radius, `end_of_head` and fully normalised coefficients."
            )
        # A time-variable model is taken at its reference epoch.
        gm, radius = _number(found[0][1]), _number(found[1][1])
        body = "\n".join(re.findall(r"^\s*gfct?((?:[ \t]+\S+){4})", body, re.M))
    rows = columns.plain_numbers(body.encode().translate(_FORTRAN_EXPONENTS))
    if rows is None or rows.shape[1] < 4 or not np.isfinite(rows).all():
        raise InputError("Each line of coefficients must hold a degree, an order, C and S.")
    degree, order = rows[:, :2].astype(int).T
    if not ((order >= 0) & (order <= degree) & (degree <= _MAX_DEGREE)).all() or abs(radius - 6.378e6) > 1e4:
        raise InputError(
            f"The model must be of the Earth, with orders up to degrees of at most {_MAX_DEGREE}."
        )
    cosine, sine = np.zeros((2, degree.max() + 1, degree.max() + 1))
    cosine[0, 0] = 1
    cosine[degree, order], sine[degree, order] = rows[:, 2:4].T
    if len(cosine) < 3 or abs(cosine[2, 0] + 4.84e-4) > 1e-5:
        raise InputError("The model lacks the Earth's flattening in C20: it must be of the whole potential.")
    return Harmonics(gm, radius, cosine, sine)


def _number(word: str) -> float:
    return float(word.lower().replace("d", "e"))


def _grid(stream: IO[bytes]) -> Grid:
    table = columns.read_columns(stream, GRID_QUANTITIES, list(GRID_QUANTITIES))
    degrees = np.degrees(table.stacked("latitude", "longitude")).round(8)
    (latitudes, row), (longitudes, column) = (np.unique(axis, return_inverse=True) for axis in degrees.T)
    shape = len(latitudes), len(longitudes)
    if min(shape) < 2 or shape[0] * shape[1] > 4 * len(degrees) or not np.isfinite(degrees).all():
        raise InputError("The model's points do not lie on a grid of latitudes and longitudes.")
    values = np.full((*shape, 3), np.nan)
    values[row, column] = table.stacked("disturbance", "xi", "eta")
    return Grid(latitudes, longitudes, values)


def _tiles(files: Mapping[str, Opener]) -> tuple[Grid, ...]:
    """Big-endian tenths at the cells' centres, column by column from the south-west corner (Hirt 2013)."""
    by_name = {name.rpartition("/")[2]: opener for name, opener in files.items()}
    corners = sorted({name.partition(".")[0] for name in by_name})
    if len(corners) > _MAX_TILES:
        raise InputError(f"Give at most {_MAX_TILES} tiles of GGMplus: those that the road touches.")
    centres = (np.arange(_TILE_CELLS) + 0.5) * _TILE_DEG / _TILE_CELLS
    grids = []
    for corner in corners:
        values = np.empty((_TILE_CELLS, _TILE_CELLS, 3))
        for index, name in enumerate(f"{corner}.{suffix}" for suffix in ("dg", "xi", "eta")):
            if name not in by_name:
                raise InputError(f"The tile {name} is missing.")
            with opened(name, by_name[name]) as stream:
                if len(raw := stream.read(2 * _TILE_CELLS**2 + 1)) != 2 * _TILE_CELLS**2:
                    raise InputError(f"A tile has {2 * _TILE_CELLS**2:,} bytes.")
            counts = np.frombuffer(raw, ">i2").reshape(_TILE_CELLS, _TILE_CELLS).T
            values[..., index] = np.where(counts == _NO_DATA, np.nan, counts * _TILE_UNIT)
        south, west = (
            int(corner[1:3]) * (-1) ** (corner[0] == "S"),
            int(corner[4:]) * (-1) ** (corner[3] == "W"),
        )
        grids.append(Grid(south + centres, west + centres, values))
    return tuple(grids)
