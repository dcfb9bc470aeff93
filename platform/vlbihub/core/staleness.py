"""The one rule for what is stale.

Everything derived (a solution, comparison, study, frame or profile) is stored with the key of its recipe, and
is stale exactly when the recipe of today has another key.
"""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, ParamSpec, TypeVar

Asked = ParamSpec("Asked")
Owner = TypeVar("Owner")


@dataclass(frozen=True)
class Recipe:
    """All that decides a result, as JSON values."""

    algorithm_version: int
    settings: Mapping[str, object]
    inputs: Mapping[str, object]
    """By name, values such as checksums that change whenever the input does."""
    subject: str = ""
    """The checksum of the file that is analysed, where there is one."""

    @property
    def key(self) -> str:
        """Stored results are found by it, so its form never changes."""
        return digest([self.subject, self.settings, self.inputs, self.algorithm_version])

    def changes_since(self, earlier: "Recipe") -> list[str]:
        """The names of the inputs that differ, then "settings" and "algorithm". Empty for the same key."""
        names = sorted({*self.inputs, *earlier.inputs})
        pairs = {name: (self.inputs.get(name), earlier.inputs.get(name)) for name in names} | {
            "settings": (self.settings, earlier.settings),
            "algorithm": (self.algorithm_version, earlier.algorithm_version),
        }
        return [name for name, (now, then) in pairs.items() if digest(now) != digest(then)]


@dataclass(frozen=True)
class Input(Generic[Asked, Owner]):
    """Stored data that a result depends on. Naming and loading it side by side keeps the two alike."""

    select: Callable[Asked, list[Any]]
    """JSON values, such as checksums, that name exactly what would be used now. This must be quick."""
    load: Callable[[Owner, list[Any]], Any]
    """The data itself, for an earlier selection. Runs on the worker."""


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()
