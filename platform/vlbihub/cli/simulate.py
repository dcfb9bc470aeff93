"""`vlbihub simulate`: NGS sessions with their truth, and GNSS, radiometer and weather-model series."""

import argparse
from pathlib import Path

from estimation.formats.sessions.reading import read_session
from estimation.reference.library import ReferenceLibrary
from estimation.simulation.files import session_files
from estimation.simulation.scenario import Scenario
from estimation.simulation.simulator import simulate
from vlbihub.cli.overrides import add_set_option, overrides
from vlbihub.cli.reference_folder import add_reference_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write the files")
    parser.add_argument("--preset", default="default", choices=Scenario.presets(), help="where to start from")
    parser.add_argument("--seed", metavar="N", help="short for --set seed=N")
    parser.add_argument("--schedule", type=Path, metavar="SESSION", help="observe as this real session did")
    add_reference_options(parser, "simulate with these catalogues and models")
    add_set_option(parser)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "settings:\n" + "\n".join(
        f"  {f'{key}={field.default}':<34} {field.description}"
        for key, field in Scenario.model_fields.items()
    )


def run(arguments: argparse.Namespace) -> int:
    seed = {} if arguments.seed is None else {"seed": arguments.seed}
    scenario = Scenario.build(arguments.preset, seed | overrides(arguments))
    schedule_from = read_session(arguments.schedule) if arguments.schedule else None
    library = ReferenceLibrary.from_folder(arguments.reference) if arguments.reference else None
    for simulated in simulate(scenario, schedule_from=schedule_from, library=library):
        arguments.out.mkdir(parents=True, exist_ok=True)
        for name, text in session_files(simulated).items():
            (arguments.out / name).write_text(text, encoding="utf-8")
        session = simulated.session
        print(
            f"{arguments.out / session.name}.ngs: {len(session.stations)} stations, "
            f"{len(session.observations):,} observations"
        )
    (arguments.out / "scenario.json").write_text(scenario.model_dump_json(indent=2) + "\n", encoding="utf-8")
    return 0
