"""Anyone's own table of displacements in up, east and north."""

import re

import numpy as np

from estimation.errors import InputError
from estimation.formats.catalogues.loading import COMPONENTS, LARGEST_MM, LoadingSeries, by_station
from estimation.formats.input_file import InputFile
from estimation.formats.loading.naming import kind_of, station_of
from estimation.formats.table import read_table
from estimation.formats.table.layout import has_headings

_COLUMNS = {
    "station": ("station", "site", "name", "antenna"),
    "up": ("up", "u", "du", "radial", "dr", "vertical", "height", "dh", "duv"),
    "east": ("east", "e", "de", "eastwest", "ew", "duew"),
    "north": ("north", "n", "dn", "northsouth", "ns", "duns"),
}


def is_displacement_table(file: InputFile) -> bool:
    return has_headings(file, _COLUMNS, COMPONENTS)


def is_loading_table(file: InputFile) -> bool:
    """One that says so. Residuals of positions have the same columns, and must not enter the delay model."""
    says_so = re.search("loading", f"{file.name} {file.head_text}", re.IGNORECASE)
    return bool(says_so or kind_of(file.name, "") != "other") and is_displacement_table(file)


def read_loading_table(file: InputFile) -> tuple[LoadingSeries, ...]:
    """A table without a station column is named after its file: `KOKEE_x.txt`."""
    # Models are in UTC, whatever zone a comment gives for the making of the file.
    table = read_table(file.data, _COLUMNS, COMPONENTS, {"utc_offset_h": "0", **file.answers})
    epoch = table.epochs()
    # GFZ's variables are in metres.
    evident = (
        "m" if table.sections[0].headings["north"].text.lower().replace(" ", "").startswith("duns") else ""
    )
    displacement_mm = np.column_stack([table.lengths_mm(key, "up", evident) for key in COMPONENTS])
    known = ~np.isnan(displacement_mm).any(axis=1)
    if len(too_large := np.flatnonzero((np.abs(displacement_mm) > LARGEST_MM).any(axis=1))):
        raise InputError(
            f"Line {table.lines[too_large[0]]} has a displacement of over 1 m. Is the unit right?"
        )
    if not known.any():
        raise InputError("No row has all of up, east and north.")
    named = table.has("station")
    station = table.station_names("station") if named else np.full(len(epoch), station_of(file.name))
    kind = kind_of(file.name, file.head_text)
    return by_station(station[known], kind, epoch[known], displacement_mm[known])
