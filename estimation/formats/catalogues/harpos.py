"""Harmonic site displacements in Petrov's HARPOS format."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.catalogues.lines import data_lines, numbers, reading_line
from estimation.formats.table import station_name

_LABEL = "HARPOS "


@dataclass(frozen=True)
class HarmonicLoading:
    waves: tuple[str, ...]
    argument: Floats
    """(waves, 3): phase (rad), frequency (rad/s) and acceleration (rad/s²), from J2000.0 in TT."""
    amplitude_m: Floats
    """(waves, 2, 3): of the cosine and the sine, for up, east and north."""
    position_m: Floats

    @property
    def is_oceanic(self) -> bool:
        """The atmosphere's tides are nearly all solar, and no model of them has O1."""
        return {"M2", "O1"} <= set(self.waves)


def is_harpos(head: str) -> bool:
    return head.lstrip().startswith(_LABEL)


def read_harpos(text: str) -> dict[str, HarmonicLoading]:
    if not text.strip().rpartition("\n")[2].startswith(_LABEL) or text.count(_LABEL) < 2:
        raise InputError("The closing HARPOS line is missing; the file is cut short.")
    arguments, positions = {}, {}
    amplitudes: dict[str, dict[str, Floats]] = defaultdict(dict)
    for number, line in data_lines(text, "#"):
        with reading_line(
            number, "a harmonic, a site, or the amplitudes of a known harmonic at a known site"
        ):
            if line.startswith("H "):
                arguments[line[3:11].strip().upper()] = numbers(line[11:].split(), 3, 100)
            elif line.startswith("S "):
                positions[station_name(line[3:11])] = numbers(line[11:].split()[:3], 3, 7e6)
            elif line.startswith("D "):
                wave, site = line[3:11].strip().upper(), station_name(line[13:21])
                if wave not in arguments or site not in positions:
                    raise ValueError(line)
                amplitudes[site][wave] = numbers(line[21:].split(), 6, 1).reshape(2, 3)
            elif not line.startswith(("A ", _LABEL)):
                raise ValueError(line)
    return {
        site: HarmonicLoading(
            tuple(waves),
            np.array([arguments[w] for w in waves]),
            np.array([*waves.values()]),
            positions[site],
        )
        for site, waves in amplitudes.items()
    }
