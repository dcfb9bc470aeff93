"""What a loading file's name and comments say of its station and its kind of load."""

import re
from pathlib import PurePath
from typing import get_args

from estimation.errors import InputError
from estimation.formats.catalogues.loading import DOMES, KIND_LINE, Kind

_KIND_WORDS: dict[Kind, re.Pattern[str]] = {
    "hydrology": re.compile(r"hydr|hydl|cwsl|(?<![a-z])lws|land water|gldas|lsdm|hyd(?![a-z])"),
    "ocean": re.compile(r"ocean|ntol|(?<![a-z])nto(?![a-z])|mpiom|omct|ecco|glorys"),
    "atmosphere": re.compile(
        r"atmos|ntal|aplo|(?<![a-z])(atm|apl)(?![a-z])|air pressure|"
        r"atm(ib|mo)|era5_?(ib|tugo)|(?<![a-z])erain"
    ),
}


def kind_of(file_name: str, head: str) -> Kind:
    stated = next((kind for kind in get_args(Kind) if KIND_LINE.format(kind) in head), None)
    return stated or _named_kind(file_name) or _named_kind(head[:4000]) or "other"


def _named_kind(text: str) -> Kind | None:
    """The kind that the text names, unless it names several, as a file of their sum would."""
    named = [kind for kind, words in _KIND_WORDS.items() if words.search(text.lower())]
    return named[0] if len(named) == 1 else None


def station_of(file_name: str) -> str:
    """A DOMES number, or else an IVS name: at most eight characters, perhaps as in `NRAO85_3`."""
    stem = PurePath(file_name).name.partition(".")[0]
    if domes := DOMES.search(stem):
        return domes[0]
    if not (match := re.match(r"[A-Z\d]+_(\d+|ORD|PEAK|MV1|REYES)(?![A-Z\d])|[A-Z\d-]+", stem.upper())):
        raise InputError(
            "The table has no station column, and the file's name does not begin with a station."
        )
    return match[0] if len(match[0]) <= 8 else match[0].partition("_")[0]
