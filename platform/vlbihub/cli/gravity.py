"""`vlbihub gravity`: solve, simulate and calibrate surveys by car, with no database."""

import argparse
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np

from estimation.errors import InputError
from estimation.formats.inertial import calibration, gnss, points
from estimation.formats.inertial.members import head_text, opened
from estimation.formats.inertial.models import read_gravity_model
from estimation.formats.inertial.records import Survey
from estimation.formats.inertial.survey import is_survey_folder, read_survey
from estimation.formats.inertial.writer import survey_files
from estimation.gravity.calibration import calibrate
from estimation.gravity.settings import GravitySettings
from estimation.gravity.simulation.scenario import SurveyScenario
from estimation.gravity.solve import solve_survey
from estimation.products.gravity_outputs import GRAVITY_FILES
from estimation.settings_base import BaseSettings
from vlbihub.cli.overrides import add_set_option, overrides


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")

    def action(name: str, purpose: str, settings: type[BaseSettings] | None) -> argparse.ArgumentParser:
        own = actions.add_parser(name, help=purpose, formatter_class=argparse.RawDescriptionHelpFormatter)
        own.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write the files")
        own.set_defaults(action=name)
        if settings:
            add_set_option(own)
            own.epilog = "settings:\n" + "\n".join(
                f"  {key:<34} {field.title}. {field.description}"
                for key, field in settings.model_fields.items()
            )
        return own

    add = action("solve", "give the gravity profile of one or more runs", GravitySettings).add_argument
    add(
        "surveys",
        nargs="+",
        type=Path,
        metavar="SURVEY",
        help="a run's folder or archive, or a folder of runs",
    )
    add("--model", type=Path, metavar="PATH", help="a gravity model to remove and restore")
    add = action("simulate", "simulate runs, with their truth", SurveyScenario).add_argument
    add("--seed", metavar="N", help="short for --set seed=N")
    add("--preset", default="default", choices=SurveyScenario.presets(), help="where to start from")
    add(
        "--path",
        type=Path,
        metavar="FILE",
        help="drive along these GNSS fixes, or through these gravity points",
    )
    add = action("calibrate", "make calibration.csv from static positions", None).add_argument
    add("positions", type=Path, metavar="POSITIONS", help="a table with each position's mean specific force")
    add("--gravity", type=float, required=True, metavar="M/S²", help="gravity at the place of the test")


def run(arguments: argparse.Namespace) -> int:
    if arguments.out.exists() and not arguments.out.is_dir():
        raise InputError(f"{arguments.out} is a file; --out needs a folder.")
    {"solve": _solve, "simulate": _simulate, "calibrate": _calibrate}[arguments.action](arguments)
    return 0


def _solve(arguments: argparse.Namespace) -> None:
    settings = GravitySettings.build("default", overrides(arguments))
    for path in arguments.surveys:
        path.stat()  # A mistyped name is refused before any run is solved.
    model = read_gravity_model(arguments.model) if arguments.model else None
    solution = solve_survey(_runs(arguments.surveys), settings, model=model)
    _write(arguments.out, {name: [write(solution)] for name, write in GRAVITY_FILES.items()})
    for finding in solution.findings:
        print(f"{finding.severity}: {finding.text}", file=sys.stderr)
    print(
        f"{arguments.out}: {solution.profile.distance_km[-1]:.1f} km from {len(solution.runs)} run(s), "
        "sigmas of {:.2f} mGal, {:.2f}″ and {:.2f}″".format(*np.median(solution.profile.sigma, axis=0))
    )


def _runs(paths: list[Path]) -> Iterator[Survey]:
    for path in paths:
        inner = sorted(path.iterdir()) if path.is_dir() and not is_survey_folder(path) else []
        for each in [folder for folder in inner if is_survey_folder(folder)] or [path]:
            yield read_survey(each)


def _simulate(arguments: argparse.Namespace) -> None:
    from estimation.gravity.simulation import simulator, truth, world  # Solving need not load their splines.

    seed = {} if arguments.seed is None else {"seed": arguments.seed}
    scenario, road = SurveyScenario.build(arguments.preset, seed | overrides(arguments)), None
    if path := arguments.path:
        head = head_text(str(path), lambda: path.open("rb"))
        with opened(str(path), lambda: path.open("rb")) as stream:
            if gnss.is_fixes(head):
                road = world.along_path(gnss.read_fixes(stream, head)[0].place)
            else:
                road = world.through_points(points.read_points(stream)[0])
    simulation = simulator.Simulation.of(scenario, road)
    for survey in simulation.runs():
        _write(arguments.out / survey.name, survey_files(survey))
        print(f"{arguments.out / survey.name}: {len(survey.samples.time_s):,} samples")
    _write(arguments.out / "truth", {name: [text] for name, text in truth.truth_files(simulation).items()})


def _calibrate(arguments: argparse.Namespace) -> None:
    if not 9.7 < arguments.gravity < 9.9:
        raise InputError("--gravity must lie between 9.7 and 9.9 m/s².")
    with opened(str(arguments.positions), lambda: arguments.positions.open("rb")) as stream:
        table = calibrate(*calibration.read_positions(stream), arguments.gravity)
    _write(arguments.out, {"calibration.csv": [calibration.calibration_csv(table)]})
    print(f"{arguments.out / 'calibration.csv'}: {len(table.temperature_c)} temperature(s)")


def _write(folder: Path, files: Mapping[str, Iterable[str]]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, pieces in files.items():
        with (folder / name).open("w", encoding="utf-8") as file:
            file.writelines(pieces)
