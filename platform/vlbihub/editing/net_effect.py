"""From a history of edits to what the solver is told.

The net effect is a sorted list of `[kind, *targets]`. Histories with the same effect give the same list, and
with it the same solution.
"""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

import numpy as np

from estimation.formats.sessions.records import ClockBreak
from estimation.session.edits import Edits
from vlbihub.editing.models import CABLE_FACTORS, Edit, Kind
from vlbihub.sessions.models import Session

_SAME_BREAK = timedelta(minutes=15)


def current_effect(session: Session) -> list[list[Any]]:
    return net_effect(session.edits.filter(undone_at=None).order_by("pk"))


def net_effect(history: Iterable[Edit]) -> list[list[Any]]:
    """Of edits in the order in which they were made: a later one overrules an earlier one."""
    verdicts: dict[int, str] = {}
    breaks: list[Edit] = []
    cables: dict[str, str] = {}
    entries: set[tuple[str, ...]] = set()
    for edit in history:
        verdicts |= dict.fromkeys(edit.observations, edit.kind)
        if edit.epoch:
            breaks = [*(earlier for earlier in breaks if not _overrules(edit, earlier)), edit]
        elif edit.kind in CABLE_FACTORS:
            cables[edit.station] = edit.kind
        elif not edit.observations:
            entries.add((edit.kind, *sorted(filter(None, (edit.station, edit.other_station, edit.source)))))
    entries |= {(edit.kind, edit.station, f"{edit.epoch:%Y-%m-%dT%H:%M:%S.%f}") for edit in breaks}
    entries |= {(kind, station) for station, kind in cables.items()}
    by_verdict = [
        [kind, *sorted(row for row, verdict in verdicts.items() if verdict == kind)]
        for kind in sorted(set(verdicts.values()))
    ]
    return [*map(list, sorted(entries)), *by_verdict]


def as_edits(effect: list[list[Any]]) -> Edits:
    def targets(kind: Kind) -> list[list[Any]]:
        return [entry[1:] for entry in effect if entry[0] == kind]

    def members(kind: Kind) -> frozenset[Any]:
        return frozenset(member for target in targets(kind) for member in target)

    def breaks(kind: Kind) -> tuple[ClockBreak, ...]:
        return tuple(ClockBreak(station, np.datetime64(epoch, "ns")) for station, epoch in targets(kind))

    return Edits(
        rejected=members(Kind.REJECT),
        restored=members(Kind.RESTORE),
        added_breaks=breaks(Kind.ADD_BREAK),
        removed_breaks=breaks(Kind.REMOVE_BREAK),
        excluded_stations=members(Kind.EXCLUDE_STATION),
        excluded_baselines=frozenset((first, second) for first, second in targets(Kind.EXCLUDE_BASELINE)),
        excluded_sources=members(Kind.EXCLUDE_SOURCE),
        cable_factors={entry[1]: CABLE_FACTORS[entry[0]] for entry in effect if entry[0] in CABLE_FACTORS},
        ignored_weather=members(Kind.IGNORE_WEATHER),
    )


def _overrules(later: Edit, earlier: Edit) -> bool:
    """Removing a break takes back one that was added there. One that is added then stands beside the removal,
    which is how a break is moved."""
    if (
        later.kind != Kind.REMOVE_BREAK
        or earlier.kind != Kind.ADD_BREAK
        or not (later.epoch and earlier.epoch)
    ):
        return False
    return later.station == earlier.station and abs(later.epoch - earlier.epoch) <= _SAME_BREAK
