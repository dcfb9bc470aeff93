import pytest

from estimation.session.settings import Settings
from harness.project_data import JUNE, short_ngs
from vlbihub.sessions.importing import import_session
from vlbihub.solutions.requesting import request_solution

QUICK = {"editing": "file", "noise_tuning": "off"}


@pytest.fixture
def solve(run_jobs):
    """`solve(session, **settings)` is done, and quickly."""

    def solved(session, **settings):
        solution, _ = request_solution(session, Settings(**QUICK | settings))
        run_jobs()
        return session.solutions.get(pk=solution.pk)

    return solved


@pytest.fixture
def january(project):
    return import_session(project, short_ngs(), "january.ngs", solve=False)[0]


@pytest.fixture
def june(project):
    return import_session(project, short_ngs(JUNE), "june.ngs", solve=False)[0]
