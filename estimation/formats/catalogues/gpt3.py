"""The grid of the empirical troposphere model GPT3 (Landskron and Böhm 2018), at 1° or 5°."""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.formats.catalogues.cell_grid import CellGrid

# What a value may be in size, by group of columns: p, T, Q, dT; undulation, height; ah, aw, λ, Tm; gradients.
_LIMITS = np.repeat([1.2e5, 400, 100, 200, 200, 9000, 5, 5, 50, 400, 500], [5, 5, 5, 5, 1, 1, 5, 5, 5, 5, 20])


@dataclass(frozen=True)
class Gpt3Cells:
    """The four cells around a station.

    The last axis of a seasonal quantity holds the mean, then the annual and semi-annual cosine and sine.
    """

    weight: Floats
    pressure_hpa: Floats
    temperature_k: Floats
    specific_humidity: Floats
    lapse_rate_k_per_m: Floats
    height_m: Floats
    """(4,): of the cell's surface, above the ellipsoid."""
    hydrostatic_a: Floats
    wet_a: Floats
    gradient_m: Floats
    """(4, 2, 5): north and east, hydrostatic plus wet."""


def is_gpt3(head: str) -> bool:
    title = head.lstrip().partition("\n")[0]
    return title.startswith("%") and "a_h:a0" in title and "Gn_h:a0" in title


def read_gpt3(text: str) -> CellGrid:
    return CellGrid(text.lstrip().partition("\n")[2], latitude_column=0, limits=_LIMITS)


def gpt3_cells(grid: CellGrid, latitude_rad: float, longitude_rad: float) -> Gpt3Cells:
    values, weight = grid.corners(latitude_rad, longitude_rad)
    return Gpt3Cells(
        weight=weight,
        pressure_hpa=values[:, 0:5] / 100,
        temperature_k=values[:, 5:10],
        specific_humidity=values[:, 10:15] / 1000,
        lapse_rate_k_per_m=values[:, 15:20] / 1000,
        height_m=values[:, 20] + values[:, 21],
        hydrostatic_a=values[:, 22:27] / 1000,
        wet_a=values[:, 27:32] / 1000,
        gradient_m=(values[:, 42:52] + values[:, 52:62]).reshape(4, 2, 5) / 100_000,
    )
