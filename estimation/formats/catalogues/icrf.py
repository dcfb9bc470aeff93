"""Source catalogues in the layout of ICRF2 and ICRF3."""

import re
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.errors import InputError

_ROW = re.compile(
    r"\s*ICRF +J\S+ +(\S+) +((?:[A-Z] +){0,3})(\d\d?) +(\d\d?) +(\d\d?\.\d+) +"
    r"([-+]?) ?(\d\d?) +(\d\d?) +(\d\d?\.\d+) +\d"
)
_DESIGNATION = re.compile(r"^\s*ICRF +J\d{6}", re.MULTILINE)
_ALL_DEFINING = re.compile(r"\b\d+ +(ICRF\S* +)?\W?defining\W? +sources", re.IGNORECASE)
_ICRF3_EPOCH = np.datetime64("2015-01-01", "ns")


@dataclass(frozen=True)
class SourceCatalogue:
    names: tuple[str, ...]
    """IERS designations."""
    position_rad: Floats
    """(sources, 2): right ascension and declination."""
    defining: Bools
    aberration_epoch: np.datetime64 | None
    """When the positions hold, in a catalogue that was made with a model of galactic aberration."""


def is_source_catalogue(head: str) -> bool:
    return bool(_DESIGNATION.search(head))


def read_source_catalogue(text: str) -> SourceCatalogue:
    if not (first := _DESIGNATION.search(text)):
        raise InputError("The catalogue holds no source.")
    header = text[: first.start()]
    names, positions, defining = [], [], []
    for number, line in enumerate(text[first.start() :].split("\n"), start=header.count("\n") + 1):
        if row := _ROW.match(line):
            name, flags, hours, minutes, seconds, sign, degrees, arcminutes, arcseconds = row.groups()
            right_ascension_deg = 15 * (int(hours) + int(minutes) / 60 + float(seconds) / 3600)
            declination_deg = int(degrees) + int(arcminutes) / 60 + float(arcseconds) / 3600
            if right_ascension_deg <= 360 and declination_deg <= 90:
                names.append(name)
                positions.append((right_ascension_deg, -declination_deg if sign == "-" else declination_deg))
                defining.append("D" in flags)
                continue
        if line.strip(" \t-") and not line.startswith("#"):
            raise InputError(f"Line {number} is damaged: it should hold a source's names and coordinates.")
    # ICRF2's table of defining sources does not mark them, but its title says what they are.
    all_defining = not any(defining) and bool(_ALL_DEFINING.search(header))
    return SourceCatalogue(
        tuple(names),
        np.radians(positions),
        np.array(defining) | all_defining,
        _ICRF3_EPOCH if "ICRF3" in header else None,
    )
