"""Places on a page where the apps of higher layers may show a panel. They do so in their `hooks` module."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from django.template.loader import render_to_string

from vlbihub.core.pages import Request

Subject = TypeVar("Subject")


@dataclass(frozen=True)
class Panel:
    template: str
    context: Mapping[str, object] = field(default_factory=dict)


class Place(Generic[Subject]):
    """Its panels stand in the order of `SITE_APPS`."""

    def __init__(self) -> None:
        self._providers: list[Callable[[Request, Subject], Panel | None]] = []

    def add(self, provide: Callable[[Request, Subject], Panel | None]) -> None:
        self._providers.append(provide)

    def render(self, request: Request, subject: Subject) -> list[str]:
        panels = (provide(request, subject) for provide in self._providers)
        return [render_to_string(panel.template, dict(panel.context), request) for panel in panels if panel]
