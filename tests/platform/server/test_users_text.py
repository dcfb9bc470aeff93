"""Names that look like markup or formulae stay text on every page, in every table and in every header."""

import csv
import io

import pytest
from django.apps import apps
from django.db import models

from estimation.products.outputs import OUTPUT_FILES
from harness.routes import RULES, client_for, sample_rows
from harness.simulated import small_ngs
from vlbihub.projects.models import Project
from vlbihub.sessions.importing import import_session

TYPED = '=1+1"><x-typed>\r\nX-Typed: 1'
FREE_TEXT = {"name", "title", "label", "description", "text", "note", "comment", "file_name", "first_name"}


def assert_stays_text(response, place):
    assert response.status_code < 500, place
    assert not any("\n" in value or "\r" in value for value in response.headers.values()), place
    kind = response.get("Content-Type", "")
    if kind.startswith("text/html"):
        assert "<x-" not in response.text, place
    elif kind.startswith("text/csv"):
        cells = (cell for row in csv.reader(io.StringIO(response.text)) for cell in row)
        assert [cell for cell in cells if cell.startswith("=")] == [], place


@pytest.fixture(scope="module")
def rows(sample_site):
    return sample_rows()


def test_what_users_type(db, rows):
    for model in apps.get_models():
        if model.__module__.startswith("vlbihub"):
            names = FREE_TEXT & {
                field.name
                for field in model._meta.fields
                if isinstance(field, models.CharField | models.TextField)
            }
            for pk in model.objects.values_list("pk", flat=True) if names else ():
                model.objects.filter(pk=pk).update(**dict.fromkeys(names, f"{TYPED}{pk}"))
    owner, n_shown = client_for("owner"), 0
    for rule in RULES:
        if rule.method == "GET" and rule.who != "anyone":
            response = rule.ask(owner, rows)
            assert_stays_text(response, rule)
            n_shown += b"&lt;x-typed&gt;" in response.content
    assert n_shown > 40


def test_what_files_call_their_stations_and_sources(db, rows, run_jobs):
    cards = small_ngs(stations=4, scan_interval_s=900)
    cards = cards.replace(b"SIM-ALPS", b"=A1<x-a>").replace(b"SIM-0001", b"=B1<x-b>")
    session, _ = import_session(Project.objects.get(pk=rows["Project"]), cards, TYPED)
    run_jobs()
    solution, owner = session.solutions.earliest("pk"), client_for("owner")
    assert "=A1<x-a>" in session.stations
    own = rows | {"Session": session.pk, "Solution": solution.pk, "Job": solution.job_id}
    for rule in RULES:
        if rule.method == "GET" and {"{Session}", "{Solution}", "{Job}"} & set(rule.values.values()):
            assert_stays_text(rule.ask(owner, own), rule)
    for name in OUTPUT_FILES:
        assert_stays_text(owner.get(f"/api/solutions/{solution.pk}/{name}"), name)
    assert "'=A1" in owner.get(f"/api/solutions/{solution.pk}/zwd.csv").text
