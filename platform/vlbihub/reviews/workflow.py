"""Everything that can be done in a review, from the site and from the API alike.

Each action locks the review, checks who may act, writes the history and tells whom it concerns.
"""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils import timezone

from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.comparisons.models import Comparison
from vlbihub.projects.models import Role
from vlbihub.reviews.mentions import mentioned_names
from vlbihub.reviews.models import Assignment, Comment, EventKind, Review, State, Verdict
from vlbihub.reviews.notifying import send_notification
from vlbihub.reviews.shown import shown_in


def may_take_part(user: User, comparison: Comparison) -> bool:
    """Analysts comment and give verdicts, and so does a viewer who was asked to review."""
    asked = Assignment.objects.filter(review=comparison.pk, user=user).exists()
    return comparison.project.allows(user, Role.VIEWER if asked else Role.ANALYST)


def assign(comparison: Comparison, actor: User, reviewers: Collection[User]) -> None:
    """Make exactly these the reviewers."""
    with _acting(comparison, actor, as_analyst=True) as review:
        if strangers := [user for user in reviewers if not review.project.allows(user, Role.VIEWER)]:
            raise InputError(f"{strangers[0].username} is not a member of the project.")
        present = [assignment.user for assignment in review.assignments.all()]
        if added := [user for user in reviewers if user not in present]:
            Assignment.objects.bulk_create(Assignment(review=review, user=user) for user in added)
            review.requested_by = actor
            _record(review, EventKind.REVIEWERS, actor, f"{actor} asked {_names(added)} to review.")
            _tell(review, added, actor, f"{actor} asked you to review {review}")
        if removed := [user for user in present if user not in reviewers]:
            review.assignments.filter(user__in=removed).delete()
            _record(review, EventKind.REVIEWERS, actor, f"{actor} took {_names(removed)} off the review.")


def comment(
    comparison: Comparison,
    actor: User,
    text: str,
    *,
    reply_to: int | None = None,
    station: str = "",
    start: datetime | None = None,
    end: datetime | None = None,
) -> Comment:
    """Start a thread, which may be pinned, or reply to any comment of one."""
    with _acting(comparison, actor) as review:
        _check_pin(comparison, station, start, end)
        if start and end:
            start, end = max(start, comparison.start), min(end, comparison.end)
        if reply_to is None:
            new = review.comments.create(author=actor, text=text, station=station, start=start, end=end)
            concerned, deed = _participants(review), f"commented on {station}" if station else "commented"
        elif station:
            raise InputError("A reply has the pin of its thread, and none of its own.")
        else:
            thread = _thread(review, reply_to)
            new = review.comments.create(author=actor, text=text, thread=thread)
            concerned, deed = {c.author for c in (thread, *thread.replies.all())}, "replied"
        _record(review, EventKind.COMMENT, actor, f"{actor} {deed}: {text}")
        _tell(review, concerned, actor, f"{actor} {deed} in {review}", text, new.get_absolute_url())
        return new


def edit_comment(comparison: Comparison, actor: User, comment_id: int, text: str) -> Comment:
    """Change one's own comment. The history keeps every wording, and only the newly mentioned are told."""
    own = get_object_or_404(Comment, review=comparison.pk, pk=comment_id, author=actor)
    with _acting(comparison, actor) as review:
        if text != own.text:
            mentioned = _mentioned(review, text) - _mentioned(review, own.text) - {actor}
            own.text, own.edited_at = text, timezone.now()
            own.save(update_fields=["text", "edited_at"])
            _record(review, EventKind.COMMENT, actor, f"{actor} changed a comment to: {text}")
            news = f"{actor} mentioned you in {review}"
            send_notification(mentioned, review.project, news, own.get_absolute_url(), text)
        return own


def resolve(comparison: Comparison, actor: User, comment_id: int, *, resolved: bool) -> None:
    with _acting(comparison, actor) as review:
        thread = _thread(review, comment_id)
        if review.comments.filter(pk=thread.pk, is_resolved=not resolved).update(is_resolved=resolved):
            deed = "resolved" if resolved else "reopened"
            _record(review, EventKind.THREAD, actor, f"{actor} {deed} the thread “{thread.text[:60]}”.")


def decide(comparison: Comparison, actor: User, decision: str, fingerprint: str, text: str = "") -> Verdict:
    """`fingerprint` says what the reviewer saw, so that nobody approves a solution that came in meanwhile."""
    with _acting(comparison, actor) as review:
        if fingerprint != review.fingerprint:
            raise InputError("The comparison has changed since you opened it. Load it again and look first.")
        if decision == State.CHANGES_REQUESTED and not text:
            raise InputError("Say what should change.")
        review.verdicts.filter(author=actor).update(is_withdrawn=True)
        verdict = review.verdicts.create(
            author=actor,
            decision=decision,
            text=text,
            reviewed=shown_in(comparison),
            fingerprint=fingerprint,
            subject=comparison.subject,
        )
        deed = "approved" if decision == State.APPROVED else "requested changes to"
        _record(
            review, EventKind.VERDICT, actor, f"{actor} {deed} the comparison{f': {text}' if text else '.'}"
        )
        _tell(review, _participants(review), actor, f"{actor} {deed} {review}", text)
        return verdict


def reopen(comparison: Comparison, actor: User) -> None:
    """Set all verdicts aside, and ask those who gave them to look again."""
    with _acting(comparison, actor, as_analyst=True) as review:
        verdicts = list(review.verdicts.filter(is_withdrawn=False))
        if not verdicts:
            raise InputError("There is no verdict to set aside.")
        review.verdicts.update(is_withdrawn=True)
        _ask_again(review, [verdict for verdict in verdicts if verdict.author != actor])
        review.requested_by = actor
        _record(
            review, EventKind.REOPENED, actor, f"{actor} set the verdicts aside and asked for a new review."
        )
        _tell(review, _participants(review), actor, f"{actor} asked for a new review of {review}")


def catch_up(comparison: Comparison) -> Review:
    """The review as it stands now. One that nobody has acted on is returned without being stored."""
    review = Review.objects.filter(comparison=comparison).first()
    if review is None or review.fingerprint == comparison.fingerprint:
        return review or Review(comparison_id=comparison.pk, fingerprint=comparison.fingerprint)
    with _changing(comparison) as review:
        return review


@contextmanager
def _acting(comparison: Comparison, actor: User, *, as_analyst: bool = False) -> Iterator[Review]:
    if not (
        comparison.project.allows(actor, Role.ANALYST) if as_analyst else may_take_part(actor, comparison)
    ):
        raise PermissionDenied("This needs the analyst role in the project.")
    with _changing(comparison) as review:
        yield review


@contextmanager
def _changing(comparison: Comparison) -> Iterator[Review]:
    with transaction.atomic():
        review, is_new = Review.objects.select_for_update().get_or_create(comparison=comparison)
        comparison.refresh_from_db()
        if not is_new and comparison.fingerprint != review.fingerprint:
            _keep_verdicts_on_the_record(review, comparison)
            _note_change(review)
        review.fingerprint = comparison.fingerprint
        _settle(review)
        yield review
        _settle(review)
        review.save()


def _keep_verdicts_on_the_record(review: Review, comparison: Comparison) -> None:
    """A verdict on the solutions of record holds while they and the external series stay the same."""
    if comparison.is_of_record:
        same = review.verdicts.filter(fingerprint=review.fingerprint, subject=comparison.subject)
        same.update(fingerprint=comparison.fingerprint)


def _note_change(review: Review) -> None:
    if standing := _standing(review):
        names = _names(verdict.author for verdict in standing)
        _ask_again(review, standing)
        _record(
            review, EventKind.OUTDATED, None, f"What is shown changed, which outdated the verdict of {names}."
        )
        _tell(review, _participants(review), None, f"{review} has changed since it was reviewed")
    else:
        _record(review, EventKind.CHANGED, None, "What is shown changed.")


def _settle(review: Review) -> None:
    """One request for changes decides. Approval takes every reviewer, or anybody where none is assigned."""
    standing = _standing(review)
    review.assignments.exclude(user__in=review.project.members.all()).delete()
    review.assignments.update(is_due=True)
    review.assignments.filter(user__in=[v.author for v in standing if v.author]).update(is_due=False)
    if any(verdict.decision == State.CHANGES_REQUESTED for verdict in standing):
        state = State.CHANGES_REQUESTED
    else:
        state = State.APPROVED if standing and not review.assignments.filter(is_due=True) else State.OPEN
    if state != review.state:
        _record(
            review,
            EventKind.STATE,
            None,
            f"The state went from “{review.get_state_display()}” to “{state.label}”.",
        )
        review.state = state


def _standing(review: Review) -> list[Verdict]:
    return list(review.verdicts.filter(is_withdrawn=False, fingerprint=review.fingerprint))


def _ask_again(review: Review, verdicts: Iterable[Verdict]) -> None:
    for verdict in verdicts:
        if verdict.author and may_take_part(verdict.author, review.comparison):
            review.assignments.get_or_create(user=verdict.author)


def _check_pin(comparison: Comparison, station: str, start: datetime | None, end: datetime | None) -> None:
    if (start is None) != (end is None):
        raise InputError("A time range needs both a start and an end.")
    if start and end and end <= start:
        raise InputError("The time range must end after it starts.")
    if start and end and (end <= comparison.start or start >= comparison.end):
        raise InputError("The time range lies outside the comparison.")
    if start and not station:
        raise InputError("A time range needs a station.")
    if station and station not in comparison.stations:
        raise InputError(f"The comparison has no station {station}.")


def _thread(review: Review, comment_id: int) -> Comment:
    found = review.comments.filter(pk=comment_id).first()
    if found is None:
        raise InputError(f"This review has no comment {comment_id}.")
    return found.thread or found


def _participants(review: Review) -> set[User | None]:
    actors = User.objects.filter(pk__in=review.events.values("actor"))
    return {*actors, *(assignment.user for assignment in review.assignments.all())}


def _record(review: Review, kind: EventKind, actor: User | None, text: str) -> None:
    review.events.create(kind=kind, actor=actor, text=text)


def _tell(
    review: Review,
    users: Iterable[User | None],
    actor: User | None,
    news: str,
    quotation: str = "",
    link: str = "",
) -> None:
    """Whoever the quotation mentions is told that instead. Nobody is told of their own deed."""
    link = link or review.get_absolute_url()
    mentioned = {user for user in _mentioned(review, quotation) if user != actor}
    others = [user for user in users if user and user != actor and user not in mentioned]
    send_notification(mentioned, review.project, f"{actor} mentioned you in {review}", link, quotation)
    send_notification(others, review.project, news, link, quotation)


def _mentioned(review: Review, text: str) -> set[User]:
    members = {user.username: user for user in review.project.members.all()}
    return {members[name] for name in mentioned_names(text, members)}


def _names(users: Iterable[User | None]) -> str:
    return ", ".join(str(user or "a former user") for user in users)
