"""Making and undoing edits."""

from collections.abc import Mapping
from typing import Any

from django.utils import timezone

from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.editing.models import TARGETS, Edit, Kind
from vlbihub.editing.signals import edits_changed
from vlbihub.sessions.models import Session


def record(session: Session, author: User, values: Mapping[str, Any]) -> Edit:
    """`values` hold `kind`, its targets and perhaps a `note`."""
    kind = values["kind"]
    if missing := [name for name in TARGETS[kind] if not values.get(name)]:
        raise InputError(f"This edit needs {' and '.join(missing)}.")
    targets = {name: values[name] for name in TARGETS[kind]}
    edit = Edit(session=session, author=author, kind=kind, note=values.get("note", ""), **targets)
    edit.observations = sorted(set(edit.observations))
    _check(edit, session)
    edit.save()
    edits_changed.send(None, session=session)
    return edit


def undo(edit: Edit, user: User) -> None:
    """The edit stays in the history."""
    Edit.objects.filter(pk=edit.pk, undone_at=None).update(undone_by=user, undone_at=timezone.now())
    edit.refresh_from_db()
    edits_changed.send(None, session=edit.session)


def _check(edit: Edit, session: Session) -> None:
    if not all(0 <= row < session.n_observations for row in edit.observations):
        raise InputError(f"The observations of {session} are numbered 0 to {session.n_observations - 1}.")
    for station in filter(None, (edit.station, edit.other_station)):
        if station not in session.stations:
            raise InputError(f"{session} has no station {station}.")
    observed = [row[:2] for row in session.network["baselines"]]
    if edit.kind == Kind.EXCLUDE_BASELINE and sorted([edit.station, edit.other_station]) not in observed:
        raise InputError(f"{session} has no baseline {edit.station} – {edit.other_station}.")
    if edit.source and edit.source not in dict(session.network["sources"]):
        raise InputError(f"{session} has no source {edit.source}.")
    if edit.epoch and not session.start < edit.epoch <= session.end:
        span = f"{session.start:%Y-%m-%d %H:%M} to {session.end:%Y-%m-%d %H:%M} UTC"
        raise InputError(f"A clock break must lie within the session, which runs from {span}.")
