"""Choosing a session's solution of record, and passing the record on when that solution is made again."""

from django.db import transaction
from django.utils import timezone

from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.external.importing import take_turns
from vlbihub.jobs.models import Status
from vlbihub.sessions.models import Session
from vlbihub.solutions.freshness import judge
from vlbihub.solutions.models import LONGEST_REASON, Adoption, Solution
from vlbihub.solutions.requesting import request_solution
from vlbihub.solutions.signals import record_changed


def adopt(solution: Solution, author: User, reason: str) -> Adoption:
    """Make it the solution of record. Its counterpart is queued if it lacks one, for comparisons."""
    reason, session = checked_reason(reason), solution.session
    if solution.status != Status.DONE:
        raise InputError(f"Only a solution that is done can be adopted; this one is {solution.status}.")
    with transaction.atomic():
        take_turns(session.project)
        judge(session)
        solution = session.solutions.select_related("freshness__successor").get(pk=solution.pk)
        if heir := _heir(solution):
            raise InputError(
                f"Solution {heir.pk} has superseded this one, with the same settings. Adopt that, or first "
                f"take back what changed: {solution.stale_in_words}."
            )
        if solution.adoption and solution.adoption.reason == reason:
            return solution.adoption
        adoption = _begin(solution, author, reason)
    if not solution.stale_because and not solution.counterpart():
        request_solution(session, solution.counterpart_settings(), user=author, batch=True)
    return adoption


def checked_reason(reason: str) -> str:
    if not (reason := reason.strip()):
        raise InputError("Give the reason for the adoption.")
    if len(reason) > LONGEST_REASON or "\0" in reason:
        raise InputError(f"The reason must be text of at most {LONGEST_REASON} characters.")
    return reason


@transaction.atomic
def withdraw(session: Session, user: User) -> None:
    """Leave the session without a solution of record. The history stays."""
    take_turns(session.project)
    if not session.adoptions.standing().update(ended_at=timezone.now(), withdrawn_by=user):
        raise InputError(f"{session} has no solution of record.")
    record_changed.send(None, session=session)


def carry_record(session: Session) -> None:
    """Pass the record to its solution's successor. For a session just judged, in the project's turn."""
    standing = session.adoptions.standing().select_related("solution__freshness__successor").first()
    if standing and (heir := _heir(standing.solution)):
        _begin(heir, standing.author, standing.reason, standing.solution.stale_in_words[:200])


def _heir(solution: Solution) -> Solution | None:
    """Its fresh successor, unless that is newly poor or unreliable, which only an analyst accepts."""
    successor = solution.successor
    if successor is None or successor.stale_because:
        return None
    if successor.poor_because and not solution.poor_because:
        return None
    return successor if successor.unreliable.keys() <= solution.unreliable.keys() else None


def _begin(solution: Solution, author: User | None, reason: str, carried_because: str = "") -> Adoption:
    session = solution.session
    session.adoptions.standing().update(ended_at=timezone.now())
    adoption = session.adoptions.create(
        solution=solution, author=author, reason=reason, carried_because=carried_because
    )
    record_changed.send(None, session=session)
    return adoption
