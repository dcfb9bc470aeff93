"""Who submits a product, and what the IVS calls its files."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime

from estimation.epochs import days_since
from estimation.errors import InputError
from estimation.formats.sinex.writer import AGENCY
from estimation.session.solution import Solution

LONGEST_CONTACT = 60
"""The width of its field in SINEX."""
LONGEST_INTENSIVE_HOURS = 3
"""Intensives are scheduled for an hour or two, and the shortest other sessions for four."""


@dataclass(frozen=True)
class Producer:
    agency: str = AGENCY
    """Three capitals or digits, as SINEX has room for."""
    contact: str = ""
    solution_name: str = ""
    """Such as `gsf2023a`: the agency, a year and a letter. Empty takes the present year's first."""

    def __post_init__(self) -> None:
        check_agency(self.agency)
        check_contact(self.contact)
        check_solution_name(self.solution_name)

    @property
    def series(self) -> str:
        return self.solution_name or f"{self.agency.lower()}{datetime.now(UTC).year}a"


def check_agency(agency: str) -> None:
    if not re.fullmatch(r"[A-Z][A-Z0-9]{2}", agency):
        raise InputError(
            f"An agency's code is three capitals or digits, such as GSF, and not {agency[:20]!r}."
        )


def check_contact(contact: str) -> None:
    if len(contact) > LONGEST_CONTACT or not contact.isprintable():
        raise InputError(
            f"A contact is one line of at most {LONGEST_CONTACT} characters, as SINEX has room for."
        )


def check_solution_name(name: str) -> None:
    if not re.fullmatch(r"([A-Za-z0-9][\w-]{0,19})?", name, re.ASCII):
        raise InputError(
            "A solution name has up to 20 letters, digits, hyphens or underscores, such as gsf2023a."
        )


def span_hours(solution: Solution) -> float:
    return 24 * float(days_since(solution.start, solution.end))


def is_intensive(solution: Solution) -> bool:
    return span_hours(solution) <= LONGEST_INTENSIVE_HOURS


def ivs_names(solution: Solution, producer: Producer) -> dict[str, str]:
    """The names under which output files are submitted, by their plain names."""
    # An NGS file's name goes on with its version, which is no part of the session's.
    session = re.sub(r"[^\w+-]", "_", re.sub(r"_[NV]\d{3}$", "", solution.session), flags=re.ASCII)
    stem, code = f"{session}_{producer.series}", (solution.session_code or session).lower()
    eop_name = f"{stem}.{'eopi' if is_intensive(solution) else 'eoxy'}"
    return {
        "normals.snx": f"{stem}.snx",
        "solution.snx": f"{stem}_covariance.snx",
        "troposphere.tro": f"{stem}.tro",
        "eop.eoxy": eop_name,
        "eop.eopi": eop_name,
        "report.txt": f"{code}-{producer.agency}-analysis-report-{datetime.now(UTC):%Y%m%d-%H%M}.txt",
    }
