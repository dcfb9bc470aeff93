"""Geodetic VLBI analysis: read a session, model its delays and solve it.

The names in `__all__` are the whole public interface. Every submodule is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from estimation.errors import InputError
    from estimation.formats.sessions.reading import read_session
    from estimation.reference.library import ReferenceLibrary
    from estimation.session.realtime.filter import RealTimeFilter
    from estimation.session.settings import Settings
    from estimation.session.solution import Solution
    from estimation.session.solve import solve

__all__ = [
    "InputError",
    "RealTimeFilter",
    "ReferenceLibrary",
    "Settings",
    "Solution",
    "read_session",
    "solve",
]

# Imported on first use, so that a command pays only for what it runs.
_HOMES = {
    "InputError": "errors",
    "RealTimeFilter": "session.realtime.filter",
    "Settings": "session.settings",
    "Solution": "session.solution",
    "ReferenceLibrary": "reference.library",
    "read_session": "formats.sessions.reading",
    "solve": "session.solve",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
