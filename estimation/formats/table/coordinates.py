"""The columns of a table of station coordinates."""

from estimation.formats.input_file import InputFile
from estimation.formats.table.headings import SIGMA_WORDS
from estimation.formats.table.layout import has_headings

AXES = "xyz"
REQUIRED = ("station", *AXES)
COLUMNS = {
    "session": ("session", "session name", "experiment", "database"),
    "station": ("station", "station name", "site", "antenna", "name"),
    **{axis: (axis,) for axis in AXES},
    **{
        f"s{axis}": (
            *(f"{word} {axis}" for word in ("s", "e", *SIGMA_WORDS)),
            *(f"{axis} {word}" for word in SIGMA_WORDS),
        )
        for axis in AXES
    },
}


def is_coordinate_table(file: InputFile) -> bool:
    return has_headings(file, COLUMNS, REQUIRED)
