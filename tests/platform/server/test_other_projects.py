"""A request about one project cannot draw in another's rows, even from a user who is in both."""

import pytest
from django.urls import reverse

from harness.routes import client_for, sample_rows
from vlbihub.campaigns.models import Campaign
from vlbihub.frames.models import CoordinateFile, Frame, StationBreak
from vlbihub.noise.models import NoiseModel
from vlbihub.projects.models import Project
from vlbihub.reference.models import StoredFile
from vlbihub.reviews.models import Assignment, Comment, Review
from vlbihub.sessions.models import Session

# The route, its `pk`, a sound request, and what is then put into it.
REQUESTS = [
    ("api-campaign-list", None, {"project": "{Project}", "name": "a"}, {"sessions": "{their_session}"}),
    ("api-noise-model-list", None, {"name": "a", "sessions": "{Session}"}, {"campaign": "{their_campaign}"}),
    ("api-frame-list", None, {"project": "{Project}", "name": "a"}, {"files": "{their_coordinates}"}),
    ("api-frame-list", None, {"project": "{Project}", "name": "a"}, {"datum": "{their_frame}"}),
    ("api-review-comments", "Comparison", {"text": "a"}, {"reply_to": "{their_comment}"}),
    ("api-review-resolve", "Comparison", {"comment": "{Comment}"}, {"comment": "{their_comment}"}),
    ("reviews:comment", "Comparison", {"text": "a"}, {"reply_to": "{their_comment}"}),
    ("reviews:assign", "Comparison", {"reviewers": "{holder}"}, {"reviewers": "{their_member}"}),
    ("campaigns:create", "Project", {"name": "a", "by_rule": "True"}, {"sessions": "{their_session}"}),
    ("noise:create", "Project", {"name": "a"}, {"sessions": "{their_session}"}),
    ("noise:create", "Project", {"name": "a"}, {"campaign": "{their_campaign}"}),
    ("frames:create", "Project", {"name": "a", "solutions": "kf:"}, {"files": "{their_coordinates}"}),
    ("frames:create", "Project", {"name": "a", "solutions": "kf:"}, {"datum": "{their_frame}"}),
]


def copied(row, **changes):
    fields = {field.attname: getattr(row, field.attname) for field in row._meta.concrete_fields}
    return type(row).objects.create(**fields | {"id": None} | changes)


@pytest.fixture(scope="module")
def rows(sample_site):
    rows = sample_rows()
    theirs = Project.objects.get(members__username="outsider")
    member = theirs.members.get()
    theirs.memberships.create(user_id=rows["holder"], role="owner")

    def moved(model, **changes):
        return copied(model.objects.earliest("pk"), project_id=theirs.pk, **changes).pk

    session = Session.objects.get(pk=moved(Session))
    comparison = theirs.comparisons.create(title="Theirs", start=session.start, end=session.end)
    return rows | {
        "their_member": member.pk,
        "their_session": session.pk,
        "their_campaign": theirs.campaigns.create(name="Theirs", by_rule=True).pk,
        "their_coordinates": moved(CoordinateFile),
        "their_frame": moved(StoredFile, kind="frame"),
        "their_break": moved(StationBreak),
        "their_comment": Comment.objects.create(
            review=Review.objects.create(comparison=comparison), text="Theirs", author=member
        ).pk,
    }


def row_counts():
    counted = (Assignment, Campaign, Comment, Frame, NoiseModel, StationBreak)
    return [*(model.objects.count() for model in counted), Comment.objects.filter(is_resolved=True).count()]


def stores(route, arguments, body, rows):
    before, values = row_counts(), {name: text.format_map(rows) for name, text in body.items()}
    assert client_for("owner").post(reverse(route, args=arguments), values).status_code < 500
    return row_counts() != before


@pytest.mark.parametrize(("route", "row", "sound", "foreign"), REQUESTS)
def test_a_foreign_id_in_a_body_is_refused(db, rows, route, row, sound, foreign):
    arguments = [rows[row]] if row else []
    Comment.objects.update(is_resolved=False)
    Assignment.objects.all().delete()
    assert not stores(route, arguments, sound | foreign, rows)
    assert stores(route, arguments, sound, rows)


def test_a_foreign_id_in_an_address_is_refused(db, rows):
    assert not stores("frames:remove-break", [rows["Frame"], rows["their_break"]], {}, rows)
    assert stores("frames:remove-break", [rows["Frame"], rows["StationBreak"]], {}, rows)
