"""A solution depends on the rows of Earth orientation that it used, and not on their file."""

import astropy_iers_data
import pytest

from estimation.session.settings import Settings
from harness import reference_files as files
from harness.simulated import small_ngs
from vlbihub.reference.models import StoredFile
from vlbihub.reference.store import add_file
from vlbihub.sessions.importing import import_session
from vlbihub.solutions.requesting import request_solution, stale_because

DAY = 69446
"""2049-01-05, which no installed table reaches."""


@pytest.fixture
def recent(project):
    return import_session(project, small_ngs(start="2049-01-05T06:00", hours=4), "a.ngs", solve=False)[0]


def finals(observed_to, **predictions):
    return files.finals(DAY - 20, observed_to - DAY + 21, predicted_days=30, **predictions)


def publish(project, text):
    return add_file(project, "finals2000A.all", text.encode())[0]


def test_a_new_days_file_makes_no_older_solution_stale(project, recent, session):
    publish(project, finals(DAY + 1))
    solutions = [request_solution(each, Settings())[0] for each in (recent, session)]
    for days in range(2, 12, 3):
        publish(project, finals(DAY + days, predicted_xp_arcsec=0.2 + days / 1000))
        assert [stale_because(solution) for solution in solutions] == [[], []]
    assert request_solution(recent, Settings()) == (solutions[0], False)


@pytest.mark.parametrize(("xp", "changes"), [("0.200010", []), ("0.200300", ["eop"])])
def test_only_a_revision_that_matters_makes_it_stale(project, recent, xp, changes):
    publish(project, finals(DAY + 5))
    solution, _ = request_solution(recent, Settings())
    publish(project, finals(DAY + 6).replace("0.200000", xp))
    assert stale_because(solution) == changes


def test_one_made_on_predictions_says_so_and_waits_for_observed_values(project, recent, run_jobs):
    publish(project, finals(DAY - 9))
    solution, _ = request_solution(recent, Settings())
    publish(project, finals(DAY - 8, predicted_xp_arcsec=0.2001))
    assert stale_because(solution) == []
    # The solution carries its rows, so the file may be gone before the job runs.
    StoredFile.objects.filter(in_use_since=None).delete()
    run_jobs()
    assert solution.result().eop_predicted
    assert solution.result().models["eop"] == "finals2000A.all"
    publish(project, finals(DAY + 1))
    assert stale_because(solution) == ["eop"]


def test_an_upgrade_of_the_installed_tables_counts_like_a_file(recent, session, monkeypatch, tmp_path):
    def install(observed_to):
        (path := tmp_path / f"{observed_to}.all").write_text(finals(observed_to))
        monkeypatch.setattr(astropy_iers_data, "IERS_A_FILE", str(path))
        monkeypatch.setattr(astropy_iers_data, "__version__", str(observed_to))

    install(DAY - 5)
    solutions = [request_solution(each, Settings())[0] for each in (recent, session)]
    install(DAY + 5)
    assert [stale_because(solution) for solution in solutions] == [["eop"], []]
