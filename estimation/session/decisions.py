"""What the editing, or a hand edit, did to a session's data."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

DecisionKind = Literal[
    "outliers",
    "flagged_taken_back",
    "station_dropped",
    "baseline_dropped",
    "source_dropped",
    "hours_dropped",
    "source_freed",
    "clock_break",
    "reference_clock",
    "ambiguities",
    "baseline_shifted",
    "cable_applied",
    "cable_dropped",
    "cable_reversed",
    "weather_ignored",
    "other",
]

CABLE_DECISIONS: dict[float, tuple[DecisionKind, str]] = {
    1.0: ("cable_applied", "Its cable calibration is applied:"),
    0.0: ("cable_dropped", "Its cable calibration is not applied:"),
    -1.0: ("cable_reversed", "Its cable calibration is applied with the opposite sign:"),
}
"""By the factor on the calibration: the kind, and the first words, by which results of 1.0.0 are read."""


@dataclass(frozen=True)
class Decision:
    """Something that the editing did, and why."""

    subject: str
    """A station's, baseline's or source's name, or a heading such as `Outliers`."""
    text: str
    kind: DecisionKind = "other"
    """In results of release 1.0.0 it is always `other`."""


def cable_decision(decisions: Iterable[Decision], station: str) -> tuple[float, Decision] | None:
    """The factor on a station's cable calibration and the decision that set it, if one did."""
    for decision in decisions:
        for factor, (kind, words) in CABLE_DECISIONS.items():
            if decision.subject == station and (decision.kind == kind or decision.text.startswith(words)):
                return factor, decision
    return None
