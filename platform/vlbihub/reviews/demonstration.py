"""Reviews for the demonstration project, written by the demonstration's own account."""

from datetime import timedelta

from vlbihub.accounts.models import User
from vlbihub.comparisons.models import Comparison
from vlbihub.comparisons.refresh import compare_session
from vlbihub.demo.building import Demo
from vlbihub.projects.members import set_role
from vlbihub.projects.models import Role
from vlbihub.reviews import workflow
from vlbihub.reviews.models import State


def demonstrate(demo: Demo) -> None:
    """The nightly run then solves the second session again, which outdates its verdict."""
    set_role(demo.project, demo.author, Role.ANALYST)
    comparisons = [compare_session(session) for session in demo.sessions[:2]]
    _discuss(comparisons[0], demo.author)
    reason = (
        "An example verdict. It belongs to exactly these solutions, and is outdated once they are replaced."
    )
    for comparison in comparisons:
        workflow.decide(comparison, demo.author, State.APPROVED, comparison.fingerprint, reason)
    set_role(demo.project, demo.author, None)


def _discuss(comparison: Comparison, author: User) -> None:
    start = comparison.start + timedelta(hours=6)
    question = workflow.comment(
        comparison,
        author,
        "This example comment is pinned to a station and three hours. Follow the link above it to see them.",
        station=comparison.stations[0],
        start=start,
        end=start + timedelta(hours=3),
    )
    answer = "Replies stay in their thread. An @ followed by a user name notifies that member."
    workflow.comment(comparison, author, answer, reply_to=question.pk)
