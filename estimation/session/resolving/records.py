"""What an analysis did to a file's delays. A solution keeps it, to write the edited database."""

from collections.abc import Mapping
from dataclasses import dataclass

from estimation.arrays import Floats, Ints

NO_POSITION = "no a priori position"
BELOW_HORIZON = "below the horizon"
TOO_FEW_SCANS = "too few scans to resolve the ambiguity"
UNRESOLVED = "unresolved ambiguity"
UNRESOLVED_REASONS = (NO_POSITION, BELOW_HORIZON, TOO_FEW_SCANS, UNRESOLVED)
"""How the reasons begin for which resolving rejects an observation."""


@dataclass(frozen=True)
class Corrections:
    """Arrays have one row per observation."""

    counts: Mapping[str, Ints]
    """The ambiguity spacings added to each group delay, by band; empty where the file's own were kept."""
    repair_s: Floats
    """What the editing added to the ionosphere-free delays afterwards."""
    cable_factors: Mapping[str, float]
    """By station: 1 where its cable calibration was applied, 0 where not, and −1 with the opposite sign."""
