"""What other programs can rely on, as lines of text. It uses only what release 1.0.0 had too.

Run by a release, with Django set up, `lines` gives that release's file in `tests/platform/released/`.
"""

import contextlib
import inspect
import io
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path

from django.urls import URLResolver, get_resolver
from drf_spectacular.generators import SchemaGenerator

import estimation
from estimation.frames.settings import FrameSettings
from estimation.simulation.scenario import Scenario
from vlbihub.cli import main


def lines(folder: Path) -> list[str]:
    """`folder` is for the commands' output."""
    return sorted({*_library(), *_settings(), *_flags(()), *_files(folder), *_routes(), *_api()})


def _library() -> Iterator[str]:
    for name in estimation.__all__:
        value = getattr(estimation, name)
        yield f"name {name}"
        if inspect.isfunction(value) or name in ("RealTimeFilter", "ReferenceLibrary"):
            yield from _arguments(name, value)
        for member in vars(value) if inspect.isclass(value) else ():
            if not member.startswith(("_", "model_")) and callable(method := getattr(value, member)):
                yield f"name {name}.{member}"
                yield from _arguments(f"{name}.{member}", method)


def _arguments(name: str, function: object) -> Iterator[str]:
    parameters = inspect.signature(function).parameters.values()
    for place, each in enumerate(parameters):
        yield f"argument {name}({each.name})" + (f" at {place}" if each.kind != each.KEYWORD_ONLY else "")
    required = {each.name for each in parameters if each.default is each.empty}
    yield f"argument {name} needs only {', '.join(sorted(required)) or 'nothing'}"


def _attributes(value: object, path: str) -> Iterator[str]:
    if is_dataclass(value):
        properties = [name for name, each in vars(type(value)).items() if isinstance(each, property)]
        for name in [*(field.name for field in fields(value)), *properties]:
            yield f"attribute {path}.{name}"
            yield from _attributes(getattr(value, name), f"{path}.{name}")
    elif isinstance(value, tuple) and value:
        yield from _attributes(value[0], f"{path}[]")
    elif isinstance(value, Mapping) and path.endswith((".series", ".noise")):
        for key, each in value.items():
            yield f"attribute {path}[{key}]"
            yield from _attributes(each, f"{path}[]")


def _settings() -> Iterator[str]:
    for model in (estimation.Settings, FrameSettings, Scenario):
        yield from (f"preset {model.__name__} {preset}" for preset in model.presets())
        for name, schema in model.model_json_schema()["properties"].items():
            yield f"setting {model.__name__}.{name}"
            yield from (f"setting {model.__name__}.{name}={choice}" for choice in schema.get("enum", ()))


def _printed(*words: object) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        assert main([str(word) for word in words]) == 0, words
    return text.getvalue()


def _flags(command: tuple[str, ...]) -> Iterator[str]:
    text, name = _printed(*command, "--help"), " ".join(["vlbihub", *command])
    yield f"command {name}"
    yield from (
        f"flag {name} {flag}" for flag in re.findall(r"--[a-z][a-z-]*[a-z]", text.partition("\n\n")[0])
    )
    for subcommand in re.findall(r"^    ([a-z]+)(?: |$)", text, re.MULTILINE):
        yield from _flags((*command, subcommand))


def _files(folder: Path) -> Iterator[str]:
    small = (
        "sessions=2",
        "stations=4",
        "sources=16",
        "scan_interval_s=900",
        "interval_days=400",
        "clock_breaks=1",
    )
    _printed("simulate", "--out", folder / "simulate", *(word for each in small for word in ("--set", each)))
    sessions = sorted((folder / "simulate").rglob("*.ngs"))
    _printed("solve", *sessions, "--out", folder / "all")
    _printed("trf", folder / "all", "--out", folder / "trf", "--predict", "2022-01-01")
    solved = min((folder / "all").iterdir())
    for command, place in (("solve", solved), ("trf", folder / "trf")):
        for path in place.iterdir():
            yield f"file {command} {path.name}"
            if path.suffix == ".csv":
                header = path.read_text().partition("\n")[0].split(",")
                yield from (
                    f"column {command} {path.name} {place} {name}" for place, name in enumerate(header)
                )
            elif path.suffix == ".json":
                yield from _keys(f"key {command} {path.name} ", json.loads(path.read_text()))
    zwd = solved / "zwd.csv"
    station = zwd.read_text().splitlines()[1].partition(",")[0]
    for words in (("noise", zwd), ("noise", zwd, "--station", station), ("compare", zwd, zwd)):
        yield from _keys(f"key {words[0]} ", json.loads(_printed(*words)))
    session = estimation.read_session(sessions[0])
    live = estimation.RealTimeFilter([each.name for each in session.stations])
    yield from _attributes(estimation.solve(session), "Solution")
    yield from _attributes(live.update(live.scans(session)[0]), "ScanResult")
    yield from _attributes(session, "Session")


def _keys(path: str, value: object) -> Iterator[str]:
    """A station's name stands as `*`. What `models` and `left_out` hold depends on the session."""
    if isinstance(value, list) and value:
        yield from _keys(f"{path}[]", value[0])
    for key, each in value.items() if isinstance(value, dict) else ():
        inner = f"{path}.{'*' if key.isupper() else key}"
        yield inner
        yield from () if key in ("models", "left_out") else _keys(inner, each)


def _routes(resolver: URLResolver | None = None, prefix: str = "/") -> Iterator[str]:
    for each in (resolver or get_resolver()).url_patterns:
        route = prefix + re.sub(r"\(\?P<\w+>[^)]*\)|<[\w:]+>", "*", str(each.pattern)).strip("^$")
        yield from _routes(each, route) if isinstance(each, URLResolver) else [f"route {route}"]


def _api() -> Iterator[str]:
    schema = SchemaGenerator().get_schema(public=True)
    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            route = f"api {method.upper()} {re.sub(r'{[^}]*}', '*', path)}"
            yield route
            yield from (f"{route}?{p['name']}" for p in operation.get("parameters", ()) if p["in"] == "query")
    for name, component in schema["components"]["schemas"].items():
        yield from (f"api field {name}.{field}" for field in component.get("properties", ()))
