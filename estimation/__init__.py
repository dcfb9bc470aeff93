"""Geodetic VLBI analysis: read, edit and solve sessions, and make tables, products, statistics and frames.

The names in `__all__` are the whole public interface. Every submodule is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from estimation.errors import InputError as InputError
    from estimation.formats.inertial.models import read_gravity_model as read_gravity_model
    from estimation.formats.inertial.survey import read_survey as read_survey
    from estimation.formats.sessions.reading import read_session as read_session
    from estimation.formats.sessions.records import ClockBreak as ClockBreak
    from estimation.formats.sessions.records import Session as Session
    from estimation.frames.records import Frame as Frame
    from estimation.frames.settings import FrameSettings as FrameSettings
    from estimation.gravity.results import GravitySolution as GravitySolution
    from estimation.gravity.settings import GravitySettings as GravitySettings
    from estimation.gravity.solve import solve_survey as solve_survey
    from estimation.notebook.frames import build_frame as build_frame
    from estimation.notebook.frames import compare_frames as compare_frames
    from estimation.notebook.results import tables as tables
    from estimation.notebook.results import write_products as write_products
    from estimation.notebook.results import write_vgosdb as write_vgosdb
    from estimation.notebook.series import allan_deviation as allan_deviation
    from estimation.notebook.series import compare_series as compare_series
    from estimation.notebook.series import read_series as read_series
    from estimation.notebook.series import repeatability as repeatability
    from estimation.notebook.simulation import simulate as simulate
    from estimation.reference.library import ReferenceLibrary as ReferenceLibrary
    from estimation.session.edits import Edits as Edits
    from estimation.session.realtime.filter import RealTimeFilter as RealTimeFilter
    from estimation.session.settings import Settings as Settings
    from estimation.session.solution import Solution as Solution
    from estimation.session.solve import solve as solve
    from estimation.simulation.scenario import Scenario as Scenario

# Imported on first use, so that a command pays only for what it runs, and never for pandas.
_HOMES = {
    "InputError": "errors",
    "ClockBreak": "formats.sessions.records",
    "Session": "formats.sessions.records",
    "read_session": "formats.sessions.reading",
    "ReferenceLibrary": "reference.library",
    "Edits": "session.edits",
    "RealTimeFilter": "session.realtime.filter",
    "Settings": "session.settings",
    "Solution": "session.solution",
    "solve": "session.solve",
    "Frame": "frames.records",
    "FrameSettings": "frames.settings",
    "Scenario": "simulation.scenario",
    "simulate": "notebook.simulation",
    "tables": "notebook.results",
    "write_products": "notebook.results",
    "write_vgosdb": "notebook.results",
    "read_series": "notebook.series",
    "compare_series": "notebook.series",
    "allan_deviation": "notebook.series",
    "repeatability": "notebook.series",
    "build_frame": "notebook.frames",
    "compare_frames": "notebook.frames",
    "read_survey": "formats.inertial.survey",
    "read_gravity_model": "formats.inertial.models",
    "GravitySettings": "gravity.settings",
    "GravitySolution": "gravity.results",
    "solve_survey": "gravity.solve",
}
if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
