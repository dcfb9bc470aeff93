"""What a comparison shows, as a verdict records it, and what has changed since."""

from dataclasses import dataclass
from typing import Literal, TypedDict

from estimation.series.changes import Change
from vlbihub.comparisons.models import Comparison
from vlbihub.solutions.differences import change_between
from vlbihub.solutions.models import Solution


class Shown(TypedDict):
    kind: Literal["solution", "external"]
    id: int
    label: str


@dataclass(frozen=True)
class Difference:
    text: str
    reviewed_solution: int | None = None
    present_solution: int | None = None
    change: Change | None = None


def shown_in(comparison: Comparison) -> list[Shown]:
    solutions = (
        comparison.solutions.with_record_mark().select_related("session").order_by("session__start", "pk")
    )
    series = comparison.external_series.select_related("file")
    return [
        *(
            Shown(kind="solution", id=one.pk, label=f"{one}{', of record' * one.is_of_record}")
            for one in solutions
        ),
        *(Shown(kind="external", id=one.pk, label=f"{one} from {one.file}") for one in series),
    ]


def changes_since(reviewed: list[Shown], comparison: Comparison) -> list[Difference]:
    """Each new solution is measured against the reviewed one that is most like it."""
    present = shown_in(comparison)
    gone, came = _only_in(reviewed, present), _only_in(present, reviewed)
    candidates = list(_solutions(reviewed))
    differences, replaced = [], set()
    for new in _solutions(came):
        alike = [
            old for old in candidates if (old.session_id, old.estimator) == (new.session_id, new.estimator)
        ]
        if old := max(alike, key=lambda old: old.settings == new.settings, default=None):
            text = f"{new} was solved again" if old.settings == new.settings else f"{new} came beside {old}"
            differences.append(Difference(text, old.pk, new.pk, change_between(old, new)))
            replaced |= {("solution", old.pk), ("solution", new.pk)}
    for items, deed in ((came, "was added"), (gone, "is no longer shown")):
        differences += [
            Difference(f"{item['label']} {deed}.") for item in items if _key(item) not in replaced
        ]
    return differences or [
        Difference("The span of time changed, or how a series is named or matched to a station.")
    ]


def _key(item: Shown) -> tuple[str, int]:
    return item["kind"], item["id"]


def _only_in(these: list[Shown], those: list[Shown]) -> list[Shown]:
    others = set(map(_key, those))
    return [item for item in these if _key(item) not in others]


def _solutions(items: list[Shown]) -> list[Solution]:
    ids = [item["id"] for item in items if item["kind"] == "solution"]
    return list(
        Solution.objects.filter(pk__in=ids).select_related("session").order_by("session__start", "pk")
    )
