import pytest

from estimation.session.settings import Settings
from harness.project_data import short_ngs, station_names, wet_delay_table
from vlbihub.external import importing
from vlbihub.sessions.importing import import_session
from vlbihub.solutions.requesting import request_solution


@pytest.fixture
def solve(project, run_jobs):
    """`solve()` brings the project's one session up to date."""
    session, _ = import_session(project, short_ngs(), "session.ngs", solve=False)

    def work():
        solution, _ = request_solution(session, Settings(noise_tuning="off", editing="file"))
        run_jobs()
        return solution

    return work


@pytest.fixture
def comparison(project, solve):
    solve()
    importing.save(importing.preview(project, wet_delay_table(station_names()[0]), "gnss.csv")[0])
    return project.comparisons.get()
