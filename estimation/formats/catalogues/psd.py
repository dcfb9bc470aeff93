"""ITRF's post-seismic deformation models, in the table that comes with the frame."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from estimation.formats.catalogues.lines import data_lines, numbers, reading_line
from estimation.formats.sinex.blocks import parse_epoch

_EVENT = re.compile(r"^\s*\S{4}\s+\S\s+\d{5}[MS]\d{3}\s+\d\d:\d{3}:\d{5}\s+E\s+\d", re.MULTILINE)
# Which terms a model number stands for: True for a logarithm, False for an exponential.
_MODELS = {"0": (), "1": (True,), "2": (False,), "3": (True, False), "4": (False, False), "5": (True, True)}


@dataclass(frozen=True)
class Relaxation:
    """One term of the motion after an earthquake."""

    earthquake: np.datetime64
    component: int
    """0 up, 1 east, 2 north."""
    logarithmic: bool
    amplitude_m: float
    relaxation_years: float


def is_psd(head: str) -> bool:
    return bool(_EVENT.search(head))


def read_psd(text: str) -> dict[tuple[str, str], list[Relaxation]]:
    """The terms by CDP and DOMES number."""
    terms: dict[tuple[str, str], list[Relaxation]] = defaultdict(list)
    lines = data_lines(text, "#*")
    for number, line in lines:
        with reading_line(number, "an earthquake's east model, followed by lines for north and up"):
            code, _point, domes, epoch, *east = line.split()
            north, up = (next(lines, (0, ""))[1].split() for _ in range(2))
            for component, (letter, words) in enumerate(zip("UEN", (up, east, north), strict=True)):
                if words[0] != letter:
                    raise ValueError(words)
                terms[code, domes] += _terms(parse_epoch(epoch), component, words[1], words[2:])
    return dict(terms)


def _terms(earthquake: np.datetime64, component: int, model: str, words: list[str]) -> list[Relaxation]:
    terms = []
    for index, logarithmic in enumerate(_MODELS[model]):
        amplitude_mm, relaxation_years = numbers(words[2 * index : 2 * index + 2], 2, 1e5)
        if relaxation_years < 1e-6 or np.isnat(earthquake):
            raise ValueError(words)
        terms.append(Relaxation(earthquake, component, logarithmic, amplitude_mm / 1000, relaxation_years))
    return terms
