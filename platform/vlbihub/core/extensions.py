"""The places where one app adds to another's pages or work. Apps register in their `hooks` module."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from django.db import transaction
from django.template.loader import render_to_string

if TYPE_CHECKING:
    from datetime import datetime

    from estimation.formats.sessions import records as session_records
    from estimation.session.settings import Settings
    from vlbihub.accounts.models import User
    from vlbihub.core.pages import Request
    from vlbihub.demo.building import Demo
    from vlbihub.projects.models import Membership, Project
    from vlbihub.sessions.models import Session
    from vlbihub.solutions.models import Solution

T = TypeVar("T")
logger = logging.getLogger(__name__)


class Registry(Generic[T]):
    """Entries in the order of `SITE_APPS`. `add` also works as a decorator."""

    def __init__(self) -> None:
        self._entries: list[T] = []

    def add(self, entry: T) -> T:
        self._entries.append(entry)
        return entry

    def __iter__(self) -> Iterator[T]:
        return iter(self._entries)


@dataclass(frozen=True)
class NavigationEntry:
    section: Literal["Analysis", "Troposphere", "Long term", "Team", "Data"]
    label: str
    url_name: str
    count: "Callable[[User], int] | None" = None
    """A number to show beside the label; one query at most."""


@dataclass(frozen=True)
class Panel:
    template: str
    context: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class SolveInput:
    """Stored data that a solution depends on, beside its session and settings."""

    argument: str
    """The keyword argument of `estimation.solve` that it supplies."""
    select: "Callable[[Session, Settings], list[Any]]"
    """JSON values, such as checksums, that name exactly what would be used now. They enter the solution's
    key, so a solution is stale when they change. This must be quick; an empty list omits the argument."""
    load: "Callable[[Session, list[Any]], object]"
    """The argument's value for an earlier selection. Runs on the worker."""


NAVIGATION: Registry[NavigationEntry] = Registry()
DASHBOARD_PANELS: "Registry[Callable[[Request, User], Panel | None]]" = Registry()
PROJECT_PANELS: "Registry[Callable[[Request, Project], Panel | None]]" = Registry()
SESSION_PANELS: "Registry[Callable[[Request, Session], Panel | None]]" = Registry()
SOLUTION_PANELS: "Registry[Callable[[Request, Solution], Panel | None]]" = Registry()
SETTINGS_CHOICES: "Registry[Callable[[Project], Mapping[str, Mapping[str, object]]]]" = Registry()
"""Named sets of settings, such as noise models, that the settings form offers to fill in."""
SOLVE_INPUTS: Registry[SolveInput] = Registry()
SESSION_STORED: "Registry[Callable[[Session, session_records.Session], None]]" = Registry()
"""Called in the transaction that stores a session, with what was read, to save reading it again."""
SOLUTION_DONE: "Registry[Callable[[Solution], None]]" = Registry()
"""Called in the transaction that stores a result. Anything slow belongs in a job of its own."""
TICK: "Registry[Callable[[datetime], None]]" = Registry()
"""Called about every ten seconds with the time, possibly on two workers at once. Must be quick."""
DEMO_STEPS: "Registry[Callable[[Demo], None]]" = Registry()
"""Called once the demonstration project's sessions are solved."""
DEMO_JOINED: "Registry[Callable[[Membership], None]]" = Registry()
"""Called for each new member of the demonstration project, which may not be filled yet."""


def rendered_panels(
    registry: "Registry[Callable[[Request, T], Panel | None]]", request: "Request", subject: T
) -> list[str]:
    panels = (provide(request, subject) for provide in registry)
    return [render_to_string(panel.template, dict(panel.context), request) for panel in panels if panel]


def notify(listeners: Iterable[Callable[[T], None]], subject: T) -> None:
    """Call every listener. One that fails is logged and rolled back, and harms neither caller nor others."""
    for listener in listeners:
        try:
            with transaction.atomic():
                listener(subject)
        except Exception:
            logger.exception("%s failed for %s", listener, subject)
