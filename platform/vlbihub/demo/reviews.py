"""Reviews for the demonstration project, written by the demonstration's own account."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from vlbihub.accounts.models import User
from vlbihub.comparisons.models import Comparison
from vlbihub.comparisons.refresh import compare_session
from vlbihub.demo.material import Demo
from vlbihub.projects.members import set_role
from vlbihub.projects.models import Membership, Project, Role
from vlbihub.reviews import workflow
from vlbihub.reviews.models import Comment, State

_REQUEST = "Everyone who joins the demonstration is asked to review this comparison. Try giving a verdict."


def demonstrate(demo: Demo) -> None:
    """The nightly run then solves the second session again, which outdates its verdict."""
    discussed, outdated, awaited = (compare_session(session) for session in demo.sessions[:3])
    members = list(demo.project.members.all())
    reason = (
        "An example verdict. It belongs to exactly these solutions, and is outdated once they are replaced."
    )
    with _as_analyst(demo.project, demo.author):
        _discuss(discussed, demo.author)
        for comparison in (discussed, outdated):
            workflow.decide(comparison, demo.author, State.APPROVED, comparison.fingerprint, reason)
        workflow.comment(awaited, demo.author, _REQUEST)
        workflow.assign(awaited, demo.author, members)


def ask_newcomer(membership: Membership) -> None:
    """So that a new member has a notification, and a review that waits for them."""
    comments = Comment.objects.filter(review__comparison__project=membership.project)
    request = comments.filter(text=_REQUEST, author__is_active=False).first()
    if request and request.author:
        reviewers = membership.project.members.filter(pk__in=request.review.assignments.values("user"))
        with _as_analyst(membership.project, request.author):
            workflow.assign(request.review.comparison, request.author, {*reviewers, membership.user})


@contextmanager
def _as_analyst(project: Project, author: User) -> Iterator[None]:
    set_role(project, author, Role.ANALYST)
    yield
    set_role(project, author, None)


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
