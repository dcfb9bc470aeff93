"""The job that fills the demonstration project."""

from dataclasses import dataclass

from vlbihub.accounts.models import User
from vlbihub.projects.models import Project
from vlbihub.sessions.models import Session


@dataclass(frozen=True)
class Demo:
    """What each of `DEMO_STEPS` is given."""

    project: Project
    author: User
    """An account that nobody can log in to, for whatever needs an author."""
    sessions: list[Session]
    """Oldest first, each with its default KF and LSM solutions done."""
    files: dict[str, bytes]
    """Everything else that the simulator wrote, by file name."""
