"""What every standard product says about where it comes from, and about what it leaves out."""

import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version

from estimation.filters.estimators import ESTIMATORS
from estimation.findings import EOP
from estimation.products.producer import Producer
from estimation.session.solution import Solution

PROGRAM = "vlbihub"
PREDICTED_EOP = "PRELIMINARY: the a priori Earth orientation is predicted, not yet observed."
TIED_EOP = "NOT MEASURED: for want of a station frame, the pole and UT1 are those of the IERS series."
_PLAIN = str.maketrans(
    {
        "−": "-",
        "–": "-",
        "—": "-",
        "µ": "u",
        "°": " deg",
        "±": "+-",
        "×": "x",
        "’": "'",
        "σ": "sigma",
        "ß": "ss",
        "ø": "o",
        "Ø": "O",
    }
)


@cache
def program_version() -> str:
    return version(PROGRAM)


def software() -> str:
    return f"{PROGRAM} {program_version()}"


def ascii_text(text: str) -> str:
    """One line of ASCII, without accents. What has no such form becomes a question mark."""
    letters = (
        c for c in unicodedata.normalize("NFKD", text.translate(_PLAIN)) if not unicodedata.combining(c)
    )
    return "".join(c if " " <= c <= "~" else " " if c.isspace() else "?" for c in letters)


def file_reference(solution: Solution, output: str, producer: Producer) -> dict[str, str]:
    code, number = solution.session_code, solution.identifiers.database_version
    entries = {
        "DESCRIPTION": f"{producer.agency} VLBI session solution, by {ESTIMATORS[solution.estimator].phrase}",
        "OUTPUT": f"{output} ({producer.series})",
        "CONTACT": ascii_text(producer.contact),
        "SOFTWARE": software(),
        "INPUT": f"VLBI session {solution.session}"
        + f" ({code})" * bool(code)
        + f", version {number}" * bool(number),
    }
    return {key: text for key, text in entries.items() if text}


def caveats(solution: Solution) -> Iterator[str]:
    """Why the solution is poor or parts of it are left out, and whether it is preliminary."""
    yield from (f"POOR SOLUTION: {reason}" for reason in solution.poor_because)
    if solution.poor_because:
        yield "Nothing of it is reliable, so this file holds no estimates."
    else:
        for subject, reason in solution.unreliable.items():
            yield f"LEFT OUT: {'Earth orientation' if subject == EOP else subject} is unreliable. {reason}"
    if solution.eop_predicted:
        yield PREDICTED_EOP
    if solution.eop.tied_to_iers and EOP not in solution.unreliable:
        yield TIED_EOP


def model_lines(solution: Solution) -> list[str]:
    return [f"{model}: {origin}" for model, origin in solution.models.items()]
