"""Two solutions side by side: what was given or decided otherwise, and what that did to the results."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from django.template.defaultfilters import pluralize

from estimation.errors import InputError
from estimation.series.changes import (
    Change,
    changed_editing,
    changed_entries,
    models_in_a_sentence,
    what_changed,
)
from estimation.session.settings import Settings
from vlbihub.core.forms import as_text
from vlbihub.core.staleness import digest
from vlbihub.editing.models import Kind
from vlbihub.reference.models import StoredFile
from vlbihub.solutions.models import CAUSES, Solution


@dataclass(frozen=True)
class Difference:
    """What only the old solution has of something, and what only the new one has."""

    name: str
    old: list[str]
    new: list[str]


@dataclass(frozen=True)
class Differences:
    settings: list[Difference]
    inputs: list[Difference]
    models_summary: str
    models: list[Difference]
    editing_summary: list[str]
    decisions: list[Difference]
    findings: list[Difference]
    """Errors and warnings, by subject, as are the decisions."""
    change: Change


def differences(old: Solution, new: Solution) -> Differences:
    if waiting := [each for each in (old, new) if each.status != "done"]:
        raise InputError(f"Solution {waiting[0].pk} has no result: its status is {waiting[0].status}.")
    before, after = old.result(), new.result()
    settings = changed_entries(dict(old.parsed_settings()), dict(new.parsed_settings()))
    return Differences(
        settings=[
            Difference(Settings.model_fields[name].title or name, [as_text(then)], [as_text(now)])
            for name, then, now in settings
        ],
        inputs=_only_in_one(_inputs(old), _inputs(new)),
        models_summary=models_in_a_sentence(before.models, after.models),
        models=_only_in_one(before.models.items(), after.models.items()),
        editing_summary=changed_editing(before, after),
        decisions=_only_in_one(*([(d.subject, d.text) for d in each.decisions] for each in (before, after))),
        findings=_only_in_one(*([(f.subject, f.text) for f in each.concerns()] for each in (old, new))),
        change=what_changed(before, after),
    )


def change_between(old: Solution, new: Solution) -> Change:
    """`what_changed`, which sees only the results, with the hand edits first among its differences."""
    then, now = ([_edit_in_words(*entry) for entry in each.inputs.get("edits", [])] for each in (old, new))
    edits = [f"New hand edit. {text}" for text in now if text not in then]
    edits += [f"Hand edit that no longer holds. {text}" for text in then if text not in now]
    change = what_changed(old.result(), new.result())
    return replace(change, differences=(*edits, *change.differences))


def _only_in_one(old: Iterable[tuple[str, str]], new: Iterable[tuple[str, str]]) -> list[Difference]:
    then, now = dict.fromkeys(old), dict.fromkeys(new)
    found: dict[str, Difference] = {}
    for name, text in (*then, *now):
        if (name, text) not in then or (name, text) not in now:
            difference = found.setdefault(name, Difference(name, [], []))
            (difference.old if (name, text) in then else difference.new).append(text)
    return list(found.values())


def _inputs(solution: Solution) -> list[tuple[str, str]]:
    session, inputs = solution.session, dict(solution.inputs)
    files = StoredFile.objects.serving(session.project).filter(checksum__in=inputs.pop("library", []))
    return [
        ("Session file", f"{session.file_name} ({session.checksum[:8]})"),
        ("Algorithm version", str(solution.algorithm_version)),
        *(("Hand edits", _edit_in_words(*entry)) for entry in inputs.pop("edits", [])),
        *(("Reference data", f"{file}, version {file.version}") for file in files.defer("stations")),
        *(
            ("External wet delays", f"{label} at {station} ({checksum[:8]})")
            for station, label, checksum, *_ in inputs.pop("external_zwd", [])
        ),
        *((CAUSES.get(name, name).removeprefix("the "), _mark(rest)) for name, rest in inputs.items()),
    ]


def _edit_in_words(kind: str, *targets: Any) -> str:
    action = Kind(kind).label.capitalize()
    if kind in (Kind.REJECT, Kind.RESTORE):
        return f"{action} {len(targets):,} observation{pluralize(targets)} ({_mark(targets)})"
    return f"{action}: {', '.join(targets)}"


def _mark(value: object) -> str:
    """Tells apart two inputs that are too long to show."""
    return f"checksum {digest(value)[:8]}"
