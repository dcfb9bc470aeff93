"""What is wrong with a result, or worth knowing about it, for someone who did not watch it being made."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

Severity = Literal["error", "warning", "info"]
EOP = "eop"
"""The subject of findings on Earth orientation."""
SESSION = "session"
"""The subject of findings on the solution as a whole."""
MAY_HAVE_MOVED = "If it has moved, add a newer frame."
"""Ends the finding on a station that is only far from the frame. Stored solutions are read by these words:
after a break that a user has stated, frames and global solutions take such a station."""


@dataclass(frozen=True)
class Finding:
    """An `error` means that its subject must not be used. A `warning` asks for a look."""

    severity: Severity
    subject: str
    """A station's name, `EOP`, or whatever else it concerns, such as a baseline or the session."""
    text: str
    """Sentences that stand alone: what was found, the size of its effect, and what to do."""


def ranked(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """The worst first, and otherwise in the given order. Each stands once."""
    return tuple(
        sorted(dict.fromkeys(findings), key=lambda finding: get_args(Severity).index(finding.severity))
    )
