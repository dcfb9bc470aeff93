"""What each step of the demonstration starts from."""

from dataclasses import dataclass

from vlbihub.accounts.models import User
from vlbihub.projects.models import Project
from vlbihub.sessions.models import Session


@dataclass(frozen=True)
class Demo:
    project: Project
    author: User
    """An account that nobody can log in to, for whatever needs an author."""
    sessions: list[Session]
    """Oldest first, each with its default KF and LSM solutions done. The first three are consecutive days."""
    files: dict[str, bytes]
    """Everything else that the simulator wrote, by file name."""
