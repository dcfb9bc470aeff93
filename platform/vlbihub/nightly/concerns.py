"""What in a new solution asks for a look, in sentences that name the station or the quantity."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from estimation.findings import EOP
from vlbihub.solutions.models import Solution

LARGE_ZWD_CHANGE_MM = 3.0
LARGE_POSITION_CHANGE_MM = 10.0
"""Both are about the formal error in a day-long session; a change of model rarely does as much."""
LARGE_EOP_CHANGE_SIGMAS = 3.0
_SMALLEST_EOP_CHANGE = {"µas": 100.0, "µs": 10.0}
"""The IERS series agree no better with VLBI, so less than this matters to nobody, whatever the sigma."""
_MOST_NAMED = 3


def concerns_of(solution: Solution, previous: Solution | None, change: Mapping[str, Any] | None) -> list[str]:
    """`change` is from `previous`, as `what_changed` gives it. What was unreliable before is no news."""
    known = previous.unreliable if previous else {}
    texts = [f"Marked poor: {cause}" for cause in solution.poor_because]
    news = {name: why for name, why in solution.unreliable.items() if name not in known}
    if news and not solution.poor_because:
        names = ["Earth orientation" if name == EOP else name for name in news]
        texts.append(f"Unreliable: {', '.join(names)}. {next(iter(news.values()))}")
    texts += _large_changes(change or {})
    if previous and previous.is_of_record and previous.successor == solution:
        texts.append(f"The solution of record is still no. {previous.pk}, which is out of date.")
    return texts


def _large_changes(change: Mapping[str, Any]) -> Iterator[str]:
    stations = change.get("stations", [])
    moves = {
        s["station"]: sum(s[f"{way}_mm"] ** 2 for way in ("up", "east", "north")) ** 0.5 for s in stations
    }
    yield from _named("{} moved by {:.1f} mm", moves, LARGE_POSITION_CHANGE_MM)
    wet = {s["station"]: s["zwd_rms_mm"] or 0 for s in stations}
    yield from _named("The wet delays of {} changed by {:.1f} mm RMS", wet, LARGE_ZWD_CHANGE_MM)
    if large := large_eop_changes(change.get("eop", [])):
        yield f"Earth orientation changed: {', '.join(large)}."


def large_eop_changes(changes: Sequence[Mapping[str, Any]]) -> list[str]:
    return [
        f"{each['name']} by {each['change']:+,.0f} {each['unit']}".replace("-", "−")
        for each in changes
        if abs(each["change"])
        > max(LARGE_EOP_CHANGE_SIGMAS * each["sigma"], _SMALLEST_EOP_CHANGE[each["unit"]])
    ]


def _named(sentence: str, sizes_mm: Mapping[str, float], limit_mm: float) -> Iterator[str]:
    """One sentence on the stations beyond the limit, the largest first."""
    beyond = sorted((item for item in sizes_mm.items() if item[1] > limit_mm), key=lambda item: -item[1])
    if beyond:
        parts = [sentence.format(*beyond[0]), *(f"{name} by {mm:.1f}" for name, mm in beyond[1:_MOST_NAMED])]
        if rest := beyond[_MOST_NAMED:]:
            parts.append(f"and {len(rest)} more by over {limit_mm:g} mm")
        yield f"{', '.join(parts)}."
