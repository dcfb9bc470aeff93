"""Any result as pandas tables, or as the files that the commands write."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, fields
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from estimation.errors import InputError
from estimation.findings import EOP, Finding
from estimation.formats.sinex.writer import AGENCY
from estimation.frames.comparison import Comparison
from estimation.frames.records import Frame
from estimation.geodesy.helmert import PARAMETERS
from estimation.gravity.results import GravitySolution
from estimation.products.edited_database import edited_vgosdb
from estimation.products.frame_outputs import FRAME_FILES
from estimation.products.gravity_outputs import GRAVITY_FILES
from estimation.products.outputs import EOP_KEYS, OUTPUT_FILES, output_names, output_text
from estimation.products.producer import Producer
from estimation.series.repeatability import Repeatability
from estimation.session.decisions import Decision
from estimation.session.solution import EstimatedBreak, Solution
from estimation.simulation.files import session_files, truth_csv
from estimation.simulation.records import SimulatedSession

Result = Solution | Frame | Repeatability | Comparison | SimulatedSession | GravitySolution
_Own = TypeVar("_Own")
_Makers = dict[str, Callable[[], pd.DataFrame]]
_EPOCHS = ("epoch", "start", "end")
_TEXTS = ("session", "station", "station1", "station2", "source", "reason", "comment", "run", "name")
_LOCAL = ("up", "east", "north")


class Tables(Mapping[str, pd.DataFrame]):
    """A result's tables, by key or by attribute. Each is made when it is first asked for."""

    def __init__(self, makers: _Makers) -> None:
        self._makers = makers
        self._made: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._made:
            self._made[name] = self._makers[name]()
        return self._made[name]

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_") or name not in self._makers:
            raise AttributeError(f"There is no table {name!r}.", name=name, obj=self)
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)

    def __dir__(self) -> list[str]:
        return [*self._makers, "items", "keys", "values"]

    def __repr__(self) -> str:
        return f"<Tables: {', '.join(self._makers)}>"


def tables(result: Result) -> Tables:
    """Return a result's pandas tables, such as `tables(solution).zwd`. Each column's name gives its unit.

    Where the commands write a CSV file of that name, the table has its columns. Epochs are UTC, without a
    time zone. A value that is unknown or withheld is NaN.
    """
    match result:
        case Solution():
            return Tables(_of_files(OUTPUT_FILES, result) | _of_solution(result))
        case Frame():
            left_out = partial(pd.DataFrame, list(result.left_out.items()), columns=["subject", "reason"])
            return Tables(_of_files(FRAME_FILES, result) | {"left_out": left_out})
        case GravitySolution():
            return Tables(_of_files(GRAVITY_FILES, result))
        case Repeatability():
            return Tables(_of_repeatability(result))
        case Comparison():
            return Tables({"helmert": partial(_helmert, result), "stations": partial(_differences, result)})
        case SimulatedSession():
            return Tables({"truth": lambda: _parsed(truth_csv(result.truth))})
    raise InputError(f"A {type(result).__name__} has no tables; a solution, a frame or a comparison has.")


def write_products(
    result: Solution | Frame | SimulatedSession | GravitySolution,
    folder: str | PathLike[str],
    *,
    agency: str = AGENCY,
    contact: str = "",
) -> list[Path]:
    """Write the files that the commands write for this result, and return their paths.

    `agency` (three letters) and `contact` go into the headers of a solution's SINEX, EOP file and report.
    """
    match result:
        case Solution():
            producer = Producer(agency.upper(), contact)
            files = {name: output_text(name, result, producer) for name in output_names(result)}
        case Frame():
            files = {name: write(result) for name, write in FRAME_FILES.items()}
        case GravitySolution():
            files = {name: write(result) for name, write in GRAVITY_FILES.items()}
        case SimulatedSession():
            files = session_files(result)
        case _:
            raise InputError(f"A {type(result).__name__} has no products; a solution or a frame has.")
    paths = [Path(folder) / name for name in files]
    for path, text in zip(paths, files.values(), strict=True):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return paths


def write_vgosdb(
    solution: Solution,
    original: str | PathLike[str],
    path: str | PathLike[str],
    *,
    agency: str = AGENCY,
    contact: str = "",
) -> Path:
    """Write the vgosDB at `original` as a .tgz, with the solution's editing as its next version."""
    path = Path(path)
    if path.exists() and path.samefile(original):
        raise InputError(f"{path} is the original; give the edited database another path.")
    content = edited_vgosdb(original, solution, Producer(agency.upper(), contact))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


def _of_files(files: Mapping[str, Callable[[_Own], str]], result: _Own) -> _Makers:
    def table(name: str) -> pd.DataFrame:
        return _parsed(files[name](result))

    return {name.removesuffix(".csv"): partial(table, name) for name in files if name.endswith(".csv")}


def _parsed(text: str) -> pd.DataFrame:
    """Names stay text, be they `NA` or `7224`."""
    table = pd.read_csv(
        io.StringIO(text),
        dtype=dict.fromkeys(_TEXTS, str),
        keep_default_na=False,
        na_values=[""],
        float_precision="round_trip",
    )
    for name in table.columns:
        if name in _EPOCHS:
            table[name] = pd.to_datetime(table[name], format="ISO8601", utc=True).dt.tz_localize(None)
        elif name in _TEXTS:
            table[name] = table[name].fillna("")
        elif name in ("used", "applied"):
            table[name] = table[name].astype(bool)
    return table


def _of_solution(solution: Solution) -> _Makers:
    def eop() -> pd.DataFrame:
        values = dict(zip(EOP_KEYS, solution.eop.value, strict=True))
        sigmas = {f"sigma_{key}": sigma for key, sigma in zip(EOP_KEYS, solution.eop.sigma, strict=True)}
        head = {"session": solution.session, "epoch": solution.epoch}
        return pd.DataFrame([head | values | sigmas | {"unreliable": solution.unreliable.get(EOP, "")}])

    def stations() -> pd.DataFrame:
        table = _parsed(OUTPUT_FILES["stations.csv"](solution))
        return table.assign(unreliable=[solution.unreliable.get(name, "") for name in table.station])

    def listed(kind: type, records: Iterable[Any]) -> Callable[[], pd.DataFrame]:
        return lambda: pd.DataFrame(map(asdict, records), columns=[field.name for field in fields(kind)])

    return {
        "stations": stations,
        "eop": eop,
        "clock_breaks": listed(EstimatedBreak, solution.clock_breaks),
        "findings": listed(Finding, solution.findings),
        "decisions": listed(Decision, solution.decisions),
    }


def _of_repeatability(result: Repeatability) -> _Makers:
    baselines = [(*pair, b.length_km, b.n_sessions, b.wrms_mm) for pair, b in result.baselines.items()]
    stations = [(name, each.n_sessions, *each.wrms_mm) for name, each in result.stations.items()]
    left_out = [*((session, "", reason) for session, reason in result.left_out), *result.unreliable]
    return {
        "baselines": partial(
            pd.DataFrame, baselines, columns=["station1", "station2", "length_km", "n_sessions", "wrms_mm"]
        ),
        "stations": partial(
            pd.DataFrame,
            stations,
            columns=["station", "n_sessions", *(f"{c}_mm" for c in (*_LOCAL, "wrms_3d"))],
        ),
        "left_out": partial(pd.DataFrame, left_out, columns=["session", "subject", "reason"]),
    }


def _helmert(comparison: Comparison) -> pd.DataFrame:
    offset, rate = comparison.offset_mm, comparison.rate_mm_per_year
    return pd.DataFrame(
        {
            "parameter": PARAMETERS[: len(offset.value)],
            "epoch": comparison.epoch,
            "offset_mm": offset.value,
            "offset_sigma_mm": offset.sigma,
            "rate_mm_per_year": rate.value,
            "rate_sigma_mm_per_year": rate.sigma,
        }
    )


def _differences(comparison: Comparison) -> pd.DataFrame:
    values = np.hstack([comparison.position_difference_mm, comparison.velocity_difference_mm_per_year])
    names = [f"{component}_{unit}" for unit in ("mm", "mm_per_year") for component in _LOCAL]
    head = {"station": comparison.station, "fitted": comparison.fitted}
    return pd.DataFrame(head | dict(zip(names, values.T, strict=True)))
