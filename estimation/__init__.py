"""Geodetic VLBI analysis: read a session, model its delays and solve it.

The names in `__all__` are the whole public interface. Every submodule is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from estimation.errors import InputError
    from estimation.session.settings import Settings
    from estimation.session.solution import Solution

__all__ = ["InputError", "Settings", "Solution"]

# Imported on first use, so that a command pays only for what it runs.
_HOMES = {
    "InputError": "errors",
    "Settings": "session.settings",
    "Solution": "session.solution",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
