"""Ocean tide loading coefficients in the BLQ format of the Onsala loading provider."""

import re
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.formats.catalogues.lines import data_lines, numbers, reading_line
from estimation.formats.table import station_name
from estimation.geodesy.ellipsoid import cartesian_m

_BLOCK = re.compile(r"^(?:[ \t]*0?\.\d{5,}){11}[ \t]*$", re.MULTILINE)
_PLACE = re.compile(r"lon/lat: *(-?\d+\.\d+) +(-?\d+\.\d+)")


@dataclass(frozen=True)
class OceanLoading:
    """(3, 11) arrays: up, west and south, for M2, S2, N2, K2, K1, O1, P1, Q1, Mf, Mm and Ssa."""

    amplitude_m: Floats
    phase_lag_deg: Floats
    position_m: Floats | None
    """On the ellipsoid."""


def is_blq(head: str) -> bool:
    return bool(_BLOCK.search(head))


def read_blq(text: str) -> dict[str, OceanLoading]:
    all_lines = text.split("\n")
    stations = {}
    lines = data_lines(text, "$")
    for number, name in lines:
        # The provider's letters end in a report.
        if name.strip().startswith(("Errors:", "Warnings:")):
            break
        with reading_line(number, "a station's name, followed by six rows of eleven numbers"):
            rows = [next(lines, (0, "")) for _ in range(6)]
            amplitude_m = np.array([numbers(row.split(), 11, 0.5) for _, row in rows[:3]])
            phase_deg = np.array([numbers(row.split(), 11, 360) for _, row in rows[3:]])
        comments = "\n".join(all_lines[number : rows[0][0]])
        stations[station_name(name.strip()[:8])] = OceanLoading(amplitude_m, phase_deg, _position_m(comments))
    return stations


def _position_m(comments: str) -> Floats | None:
    if not (place := _PLACE.search(comments)):
        return None
    longitude_rad, latitude_rad = np.radians(np.clip([float(place[1]), float(place[2])], -360, 360))
    return cartesian_m(latitude_rad, longitude_rad, np.zeros(()))
