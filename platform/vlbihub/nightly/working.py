"""Working through a report: giving a row to somebody, and ticking it off."""

from django.utils import timezone

from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.nightly.models import Entry, EntryQuerySet
from vlbihub.projects.models import Role
from vlbihub.reviews.notifying import send_notification


def assign(entry: Entry, assignee: User | None, actor: User) -> None:
    """A row that is given to somebody is open, whatever its topic. The assignee is told."""
    project = entry.run.project
    if assignee and not project.allows(assignee, Role.ANALYST):
        raise InputError(f"{assignee.username} is not an analyst or owner of the project.")
    if assignee == entry.assignee:
        return
    entry.assignee, entry.is_open = assignee, entry.is_open or bool(assignee and not entry.ticked_at)
    entry.save(update_fields=["assignee", "is_open"])
    if assignee and assignee != actor:
        news = f"{actor} asked you to look at {entry.subject}"
        send_notification([assignee], project, news, entry.get_absolute_url(), entry.text)


def tick(entries: EntryQuerySet, actor: User, *, done: bool) -> None:
    """Tick rows off, or open them again."""
    if done:
        entries.filter(ticked_at=None).update(is_open=False, ticked_by=actor, ticked_at=timezone.now())
    else:
        entries.update(is_open=True, ticked_by=None, ticked_at=None)
