"""What a library offers the delay model, and what it lacks."""

from collections.abc import Iterable
from dataclasses import dataclass

from vlbihub.reference.models import StoredFile

# What the model needs, the kinds of file that supply it, and what happens without.
_NEEDS = (
    ("Station frame", ("frame",), "Coordinates and Earth orientation share the datum of each header"),
    ("Post-seismic model", ("post_seismic",), "Decimetres at stations that earthquakes have moved"),
    ("Station names", ("station_names",), "Stations are found in the frame by position"),
    ("Eccentricities", ("eccentricities",), "Metres at mobile antennas"),
    ("Source catalogue", ("sources",), "Each header's source positions are used"),
    ("Source names", ("source_names",), "Sources are found in the catalogue by position"),
    ("Newer Earth orientation", ("eop",), "The installed IERS tables are used"),
    ("Sub-daily Earth orientation", ("subdaily_eop",), "Up to 100 ps on long baselines"),
    ("Ocean tide loading", ("ocean_loading",), "1 to 5 cm, twice a day"),
    ("Atmospheric tide loading", ("harmonic_loading",), "Up to 1.5 mm"),
    ("Ocean pole tide", ("ocean_pole_tide", "ocean_pole_tide_grid"), "Up to 2 mm"),
    ("Non-tidal loading", ("nontidal_loading",), "Up to 2 cm stays in the coordinates"),
    ("Antenna information", ("antennas",), "Some 3 mm of thermal expansion"),
    ("Gravitational deformation", ("gravitational_deformation",), "Up to 5 cm in height at large antennas"),
    ("Empirical troposphere", ("gpt3",), "Niell's mapping function, and no a priori gradients"),
    ("Vienna Mapping Functions", ("vmf_sites", "vmf1_grid", "vmf3_grid"), "GPT3, a few mm worse in height"),
)


@dataclass(frozen=True)
class Need:
    title: str
    kinds: tuple[str, ...]
    without: str
    newest: StoredFile | None
    n_others: int


def needs(in_use: Iterable[StoredFile]) -> list[Need]:
    """The files must come in rising precedence."""
    supplied = [(_supplies(row), row) for row in in_use]
    found = []
    for title, kinds, without in _NEEDS:
        rows = [row for kind, row in supplied if kind in kinds]
        found.append(Need(title, kinds, without, rows[-1] if rows else None, len(rows[:-1])))
    return found


def _supplies(row: StoredFile) -> str:
    from estimation.reference.kinds import OCEAN_TIDES

    return "ocean_loading" if row.summary.startswith(OCEAN_TIDES) else row.kind
