from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied

from estimation.errors import InputError
from vlbihub.editing.recording import record
from vlbihub.projects.members import set_role
from vlbihub.reviews import workflow
from vlbihub.reviews.models import Notification, Review
from vlbihub.reviews.shown import changes_since


def state(comparison):
    return Review.objects.get(comparison=comparison).state


def waits_for(user):
    return Review.objects.waiting_for(user).exists()


def news(user):
    return [notification.text for notification in Notification.objects.of(user)]


def decide(comparison, user, decision, text=""):
    return workflow.decide(comparison, user, decision, comparison.fingerprint, text)


def test_from_open_through_changes_to_approved(comparison, owner, analyst, viewer):
    workflow.assign(comparison, owner, [analyst, viewer])
    assert [waits_for(user) for user in (owner, analyst, viewer)] == [False, True, True]
    decide(comparison, viewer, "approved")
    assert state(comparison) == "open"
    with pytest.raises(InputError, match="what should change"):
        decide(comparison, analyst, "changes_requested")
    decide(comparison, analyst, "changes_requested", "The bias is too large.")
    assert state(comparison) == "changes_requested"
    assert [waits_for(user) for user in (owner, analyst, viewer)] == [True, False, False]
    decide(comparison, analyst, "approved")
    assert state(comparison) == "approved"
    workflow.reopen(comparison, owner)
    assert state(comparison) == "open"
    assert [waits_for(user) for user in (owner, analyst, viewer)] == [False, True, True]
    history = " ".join(comparison.review.events.values_list("kind", flat=True))
    assert history == "reviewers verdict verdict state verdict state reopened state"


def test_reprocessing_outdates_a_verdict_and_says_what_changed(comparison, owner, analyst, solve):
    seen, reviewed = comparison.fingerprint, solve()
    verdict = decide(comparison, analyst, "approved")
    record(comparison.session, owner, {"kind": "reject", "observations": list(range(20))})
    present = solve()

    assert state(comparison) == "open"
    assert waits_for(analyst)
    assert news(analyst) == [f"{comparison} has changed since it was reviewed"]
    assert Review.objects.get().verdicts.get().is_outdated
    (difference,) = changes_since(verdict.reviewed, comparison)
    assert (difference.reviewed_solution, difference.present_solution) == (reviewed.pk, present.pk)
    cause, effect = difference.change.differences
    assert cause.startswith("New hand edit. Reject 20 observations")
    assert effect == "Observations: 20 newly rejected, 0 taken back"
    with pytest.raises(InputError, match="changed since you opened it"):
        workflow.decide(comparison, analyst, "approved", seen)


def test_threads_mentions_and_who_hears_of_them(comparison, owner, analyst, viewer, outsider):
    first = workflow.comment(comparison, owner, "@viewer, @outsider and @owner: look.")
    reply = workflow.comment(comparison, analyst, "Seen.", reply_to=first.pk)
    assert workflow.comment(comparison, analyst, "@owner too.", reply_to=reply.pk).thread == first
    assert news(viewer) == [f"owner mentioned you in {comparison}"]
    assert news(owner) == [f"analyst mentioned you in {comparison}", f"analyst replied in {comparison}"]
    assert not Notification.objects.filter(user__in=[analyst, outsider]).exists()


def test_a_pin_must_make_sense(comparison, owner):
    station, start, end = comparison.stations[0], comparison.start, comparison.start + timedelta(hours=1)
    for pin, cause in (
        ({"station": "NOWHERE"}, "no station NOWHERE"),
        ({"start": start, "end": end}, "needs a station"),
        ({"station": station, "start": start}, "both a start and an end"),
        ({"station": station, "start": end, "end": start}, "end after it starts"),
        ({"station": station, "start": start - timedelta(days=1), "end": start}, "outside"),
        ({"reply_to": 0}, "no comment 0"),
    ):
        with pytest.raises(InputError, match=cause):
            workflow.comment(comparison, owner, "Here.", **pin)


def test_a_viewer_takes_part_only_when_asked_and_only_while_a_member(comparison, owner, viewer, outsider):
    with pytest.raises(PermissionDenied):
        workflow.comment(comparison, viewer, "May I?")
    with pytest.raises(InputError, match="not a member"):
        workflow.assign(comparison, owner, [outsider])
    workflow.assign(comparison, owner, [viewer])
    workflow.comment(comparison, viewer, "Now I may.")
    set_role(comparison.project, viewer, None)
    assert not waits_for(viewer)
    assert news(viewer) == []
    decide(comparison, owner, "approved")
    assert state(comparison) == "approved"
