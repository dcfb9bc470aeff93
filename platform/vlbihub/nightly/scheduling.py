"""Changing a schedule, from the site and from the API alike."""

from functools import cache
from pathlib import Path
from zoneinfo import available_timezones

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from estimation.errors import InputError
from estimation.session.settings import Settings
from vlbihub.accounts.models import User
from vlbihub.nightly.models import Schedule, SeenFile
from vlbihub.projects.models import Project


@cache
def time_zones() -> list[str]:
    return [
        "UTC",
        *sorted(name for name in available_timezones() if "/" in name and not name.startswith("Etc/")),
    ]


def overrides_of(settings: Settings) -> dict[str, object]:
    """Only these are stored, so that a schedule follows the default preset as that improves."""
    usual = Settings(estimator=settings.estimator).model_dump(mode="json")
    return {name: value for name, value in settings.model_dump(mode="json").items() if value != usual[name]}


@transaction.atomic
def change_schedule(project: Project, **changes: object) -> Schedule:
    """A new timetable counts from now: a time that has just passed is no missed night."""
    schedule, _ = Schedule.objects.select_for_update().get_or_create(project=project)
    before = schedule.enabled, schedule.timetable
    for name, value in changes.items():
        setattr(schedule, name, value)
    if (schedule.enabled, schedule.timetable) != before:
        schedule.covered_until = timezone.now()
    schedule.save()
    return schedule


@transaction.atomic
def name_watched_folder(project: Project, folder: str, user: User) -> None:
    """The project's members come to see what the folder holds, so this is not for its owners to decide."""
    if not user.is_superuser:
        raise PermissionDenied("Only an administrator of the site can name a watched folder.")
    if folder and not Path(folder).is_absolute():
        raise InputError(f"Give the full path of the folder; {folder} is a relative one.")
    try:
        if folder:
            next(Path(folder).iterdir(), None)
    except OSError as error:
        raise InputError(f"{folder} cannot be watched: {error.strerror}.") from None
    if folder != Schedule.of(project).watched_folder:
        SeenFile.objects.filter(project=project).delete()
        change_schedule(project, watched_folder=folder)
