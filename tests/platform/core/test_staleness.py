"""Replacing any input of a derived result makes it stale. An input without a case here fails a test."""

import inspect
from dataclasses import fields
from datetime import UTC, datetime

import pytest

import estimation
from estimation.campaign.options import GlobalOptions, MotionOptions, SpanOptions
from estimation.formats.catalogues.loading import loading_table
from estimation.frames.build import Background
from estimation.frames.settings import FrameSettings
from estimation.frames.simulation import Network, coordinates_csv, simulate
from harness import reference_files as files
from harness.simulated import small_session
from vlbihub.campaigns.composing import add_variants
from vlbihub.campaigns.models import Kind, Study
from vlbihub.campaigns.refresh import refresh_campaign
from vlbihub.campaigns.studies import METHODS, is_stale
from vlbihub.campaigns.studies import recipe_of as study_recipe
from vlbihub.core.staleness import Recipe
from vlbihub.editing.recording import record
from vlbihub.frames.computing import is_out_of_date
from vlbihub.frames.inputs import recipe_of
from vlbihub.frames.sources import import_coordinates
from vlbihub.jobs.queueing import enqueue
from vlbihub.loading.store import import_loading
from vlbihub.reference.store import add_file
from vlbihub.solutions.inputs import INPUTS
from vlbihub.solutions.requesting import request_solution

STATIONS = small_session().stations
RECORD = simulate(Network(4, 6, 1, (4, 4)))
EPOCH = datetime(2020, 1, 1, tzinfo=UTC)


def test_a_recipe_names_what_has_changed():
    earlier = Recipe(1, {"a": 1}, {"kept": [1], "gone": [2]})
    now = Recipe(2, {"a": 2}, {"kept": (1,), "new": [3]})
    assert now.changes_since(earlier) == ["gone", "new", "settings", "algorithm"]
    assert earlier.changes_since(earlier) == []


def test_every_argument_of_solve_is_an_input_of_the_solution():
    arguments = set(inspect.signature(estimation.solve).parameters) - {"session", "settings", "progress"}
    assert arguments <= set(INPUTS)


def add_reference(project, name, text):
    return add_file(project, name, text.encode())[0]


def add_solution(frame, session):
    job = request_solution(session, estimation.Settings())[0].job
    job.status = "done"
    job.save()


FRAME_CHANGES = {
    "solutions": add_solution,
    "files": lambda frame, _: frame.files.add(
        import_coordinates(frame.project, coordinates_csv(RECORD.sessions).encode(), "more.csv")[0]
    ),
    "breaks": lambda frame, _: frame.project.station_breaks.create(station="A", epoch=EPOCH),
    "dismissed": lambda frame, _: frame.project.station_breaks.create(
        station="A", epoch=EPOCH, dismissed=True
    ),
    "loading": lambda frame, _: import_loading(
        frame.project, loading_table(RECORD.loading).encode(), "a.csv"
    ),
    "datum": lambda frame, _: setattr(
        frame, "datum", add_reference(frame.project, "other.ssc", files.ssc(STATIONS, shift_m=0.01))
    ),
    "datum, post-seismic model": lambda frame, _: add_reference(frame.project, "psd.dat", files.psd()),
    "codes": lambda frame, _: add_reference(frame.project, "ns-codes.txt", files.station_names(STATIONS)),
    "settings": lambda frame, _: frame.settings.update(noise_scale=0.5),
}


@pytest.fixture
def frame(project):
    datum = add_reference(project, "frame.ssc", files.ssc(STATIONS))
    row = project.frames.create(estimator="kf", datum=datum, settings=FrameSettings().model_dump(mode="json"))
    row.fingerprint = recipe_of(row, []).key
    return row


def test_every_input_of_a_frame_has_a_case(frame):
    inputs = set(recipe_of(frame, []).inputs)
    assert {field.name for field in fields(Background)} <= inputs <= set(FRAME_CHANGES)


@pytest.mark.parametrize("name", FRAME_CHANGES)
def test_a_frame_turns_stale(frame, session, name):
    assert not is_out_of_date(frame)
    FRAME_CHANGES[name](frame, session)
    assert is_out_of_date(frame)


def test_a_new_algorithm_makes_a_frame_stale(frame, monkeypatch):
    monkeypatch.setattr("vlbihub.frames.inputs.ALGORITHM_VERSION", 10**6)
    assert is_out_of_date(frame)


def edit_a_session(study, _):
    campaign = study.variant.campaign
    record(campaign.member_sessions()[0], None, {"kind": "reject", "observations": [3]})
    refresh_campaign(campaign)


STUDY_CHANGES = {
    "solutions": edit_a_session,
    "variant": lambda study, _: study.variant.settings.update(outlier_limit=5.0),
    "library": lambda study, _: add_reference(study.variant.campaign.project, "gpt3.grd", files.gpt3()),
    "session_algorithm": lambda _, patch: patch.setattr(
        "estimation.session.solution.ALGORITHM_VERSION", 10**6
    ),
    "settings": lambda study, _: study.options.update(until="2100-01-01"),
    "algorithm": lambda _, patch: patch.setattr("estimation.campaign.ALGORITHM_VERSION", 10**6),
}
STUDY_OPTIONS = {
    Kind.GLOBAL: GlobalOptions(),
    Kind.CONTINUOUS: SpanOptions(),
    Kind.MOTION: MotionOptions(stations=(STATIONS[0].name,)),
}


@pytest.mark.parametrize("kind", METHODS)
def test_a_study_turns_stale_with_each_of_its_inputs(kind, project, session, owner, monkeypatch):
    campaign = project.campaigns.create(name="All", by_rule=True)
    [variant] = add_variants(campaign, [("KF", estimation.Settings())], owner)
    options = STUDY_OPTIONS[kind].model_dump(mode="json")
    study = Study.objects.create(
        variant=variant, kind=kind, options=options, job=enqueue("none", project, "")
    )
    for name in [*study_recipe(study, study.solutions()).inputs, "settings", "algorithm"]:
        study.key = study_recipe(study, study.solutions()).key
        assert not is_stale(study)
        STUDY_CHANGES[name](study, monkeypatch)
        assert is_stale(study), name
