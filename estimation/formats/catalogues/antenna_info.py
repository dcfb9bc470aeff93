"""The IVS antenna information file (Nothnagel 2009): mounts, axis offsets and thermal dimensions."""

from dataclasses import dataclass

from estimation.formats.catalogues.lines import data_lines, numbers, reading_line
from estimation.formats.table import station_name

_LABEL = "ANTENNA_INFO"
_MOUNTS = {"MO_AZEL": "AZEL", "MO_EQUA": "EQUA", "MO_XYNO": "X-YN", "MO_XYEA": "X-YE", "MO_RICH": "RICH"}


@dataclass(frozen=True)
class Antenna:
    """Each part's expansion is its length times its coefficient."""

    mount: str
    axis_offset_m: float
    prime_focus: bool
    reference_temperature_c: float
    foundation_m_per_k: float
    fixed_axis_m_per_k: float
    axis_offset_m_per_k: float
    vertex_m_per_k: float
    subreflector_m_per_k: float


def is_antenna_info(head: str) -> bool:
    return "Antenna Information File" in head[:200] or f"\n{_LABEL} " in f"\n{head}"


def read_antenna_info(text: str) -> dict[str, Antenna]:
    antennas = {}
    for number, line in data_lines(text, "#$"):
        if "Antenna Information File" in line:
            continue
        with reading_line(number, "an ANTENNA_INFO record of 22 fields"):
            head, focus, mount, _radome, _quality, *words = line.rsplit(maxsplit=20)
            label, name = head.split(maxsplit=1)
            values = numbers(words, 16, 2000)
            length_m, coefficient = values[[5, 8, 10, 12, 14]], values[[7, 9, 11, 13, 15]]
            if label != _LABEL or abs(length_m).max() > 200 or abs(coefficient).max() > 1e-3:
                raise ValueError(line)
            antennas[station_name(name)] = Antenna(
                _MOUNTS[mount], length_m[2], focus == "FO_PRIM", values[0], *(length_m * coefficient)
            )
    return antennas
