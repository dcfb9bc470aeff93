"""The options that make `vlbihub solve` write what the IVS takes."""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from estimation.products.ivs_eop import EopEntry, ivs_eop_text
from estimation.products.outputs import output_names, output_text
from estimation.products.producer import Producer, ivs_names
from estimation.session.solution import Solution


def add_submission_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("submitting")
    group.add_argument("--vgosdb", action="store_true", help="also write the edited database, as a .tgz")
    group.add_argument(
        "--agency", metavar="CODE", help="three letters; adds copies under the IVS's file names"
    )
    group.add_argument("--contact", default="", metavar="TEXT", help="a name and an address, for the headers")
    group.add_argument(
        "--solution-name",
        default="",
        metavar="NAME",
        help="such as gsf2023a; default: the agency and this year",
    )


@dataclass(frozen=True)
class Submission:
    producer: Producer
    ivs_names: bool
    vgosdb: bool

    @classmethod
    def of(cls, arguments: argparse.Namespace) -> Self:
        agency = Producer.agency if arguments.agency is None else arguments.agency.upper()
        producer = Producer(agency, arguments.contact.strip(), arguments.solution_name)
        return cls(producer, bool(arguments.agency or arguments.solution_name), arguments.vgosdb)

    def files(self, solution: Solution) -> dict[str, str]:
        files = {name: output_text(name, solution, self.producer) for name in output_names(solution)}
        copies = ivs_names(solution, self.producer) if self.ivs_names else {}
        return files | {copy: files[name] for name, copy in copies.items() if name in files}

    def database(self, path: Path, solution: Solution) -> bytes:
        from estimation.products.edited_database import edited_vgosdb  # It imports SciPy's file formats.

        return edited_vgosdb(path, solution, self.producer)

    def series(self, entries: Sequence[EopEntry]) -> Iterator[tuple[str, str]]:
        """The name and text of one EOP file for the day-long sessions, and of one for the Intensives."""
        for extension, intensive in (("eoxy", False), ("eopi", True)):
            if self.ivs_names and (own := [entry for entry in entries if entry.intensive == intensive]):
                yield f"{self.producer.series}.{extension}", ivs_eop_text(own, self.producer)


def database_path(folder: Path, session: str, inputs: Sequence[Path]) -> Path:
    """Under the session's name, unless that would overwrite a file that was given."""
    path = folder / f"{session}.tgz"
    overwrites = path.exists() and any(each.exists() and path.samefile(each) for each in inputs)
    return folder / f"{session}_edited.tgz" if overwrites else path
