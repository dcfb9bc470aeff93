"""Sets Django up for the site's tests. The library's tests never load it."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

import django
import psycopg
import pytest
from django.conf import settings
from django.db import transaction
from django.test import Client, override_settings

from harness.live_site import Site, launch_chromium
from harness.sample_site import PRESENT_BACKUP
from vlbihub.server.backup import restore_backup
from vlbihub.server.bootstrap import prepare_environment, private_folder
from vlbihub.server.postgres import EmbeddedPostgres

_DATA_DIR = Path(tempfile.mkdtemp(prefix="vlbihub-test-"))
atexit.register(shutil.rmtree, _DATA_DIR, ignore_errors=True)


def _set_up_django():
    """Leaves the environment as it was, for the commands that tests start."""
    with pytest.MonkeyPatch.context() as patch:
        environment = {k: v for k, v in os.environ.items() if k not in ("DATABASE_URL", "BROKER_URL")}
        patch.setattr(os, "environ", environment)
        prepare_environment(_DATA_DIR, start_database=False)
        django.setup()
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]


_set_up_django()


@pytest.fixture(scope="session")
def postgres():
    """A real server for this process's tests."""
    with EmbeddedPostgres(private_folder(_DATA_DIR / "tests") / "postgres") as server:
        with psycopg.connect(server.url(), autocommit=True) as connection:
            connection.execute("ALTER SYSTEM SET fsync = off")
            connection.execute("SELECT pg_reload_conf()")
        yield server


@pytest.fixture(scope="session")
def django_db_modify_db_settings(postgres, django_db_modify_db_settings_parallel_suffix):
    settings.DATABASES["default"]["HOST"] = str(postgres.host)


@pytest.fixture(scope="session")
def django_db_use_migrations():
    """Tables straight from the models are quicker. `live_site` runs the migrations."""
    return False


@pytest.fixture(scope="module")
def sample_site(django_db_setup, django_db_blocker, request):
    """For one module the tables hold a stored backup: the present release's, unless one is given."""
    with django_db_blocker.unblock(), transaction.atomic():
        with override_settings(MIGRATION_MODULES={}):
            restore_backup(getattr(request, "param", PRESENT_BACKUP))
        yield
        transaction.set_rollback(True)


@pytest.fixture
def make_user(db):
    """`make_user("name")` is in no project; `make_user("name", project, "viewer")` is a member."""
    from vlbihub.accounts.models import User

    def make(name, project=None, role="analyst"):
        user = User.objects.create_user(name, email=f"{name}@example.org")
        if project is not None:
            project.memberships.create(user=user, role=role)
        return user

    return make


@pytest.fixture
def owner(make_user):
    return make_user("owner")


@pytest.fixture
def project(owner):
    from vlbihub.projects.models import Project

    return Project.create_for(owner, "Test project")


@pytest.fixture
def analyst(make_user, project):
    return make_user("analyst", project, "analyst")


@pytest.fixture
def viewer(make_user, project):
    return make_user("viewer", project, "viewer")


@pytest.fixture
def outsider(db):
    """The owner of another project."""
    from vlbihub.projects.users import add_user

    return add_user("outsider", password=None)


@pytest.fixture
def client_of(db):
    """`client_of(user)` is logged in, for pages."""

    def log_in(user):
        client = Client()
        client.force_login(user)
        return client

    return log_in


@pytest.fixture
def api_of(db):
    """`api_of(user)` sends a token."""
    from rest_framework.test import APIClient

    from vlbihub.accounts.models import ApiToken

    return lambda user: APIClient(headers={"Authorization": f"Token {ApiToken.issue(user, 'test')}"})


@pytest.fixture
def run_jobs(db):
    """`run_jobs()` works the queue off in this process, and returns the jobs. A bug in one fails the test."""
    from vlbihub.jobs.models import Job
    from vlbihub.jobs.runner import run_job

    def run():
        jobs = []
        while waiting := list(
            Job.objects.filter(status="queued").order_by("pk").values_list("pk", flat=True)
        ):
            run_job(waiting[0])
            # One job may run others after it.
            for job in Job.objects.filter(pk__in=waiting).exclude(status="queued").order_by("pk"):
                assert job.status != "failed" or job.bad_input, job.log
                jobs.append(job)
        return jobs

    return run


@pytest.fixture(scope="session")
def live_site(tmp_path_factory):
    """A real `vlbihub serve`, shared by all tests of this process. Each test makes users of its own."""
    with Site(tmp_path_factory.mktemp("site")) as site:
        yield site


@pytest.fixture(scope="module")
def browser():
    # Playwright's event loop makes Django think that the test itself is asynchronous.
    with pytest.MonkeyPatch.context() as patch, launch_chromium() as chromium:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        yield chromium


@pytest.fixture
def visit(live_site, browser):
    """`visit(account)` is a logged-in page. Script errors and breaches of the policy fail the test."""
    pages, problems = [], []

    def open_page(account=None):
        pages.append(live_site.page(browser, account, problems))
        return pages[-1]

    yield open_page
    for page in pages:
        page.context.close()
    assert problems == []


@pytest.fixture
def session(project, owner):
    """A small simulated session in `project`, with nothing queued."""
    from harness.simulated import small_ngs
    from vlbihub.sessions.importing import import_session

    return import_session(project, small_ngs(), "small.ngs", user=owner, solve=False)[0]


@pytest.fixture
def solution(session, owner, run_jobs):
    """The default Kalman filter solution of `session`, done."""
    from estimation.session.settings import Settings
    from vlbihub.solutions.requesting import request_solution

    solution, _ = request_solution(session, Settings(), user=owner)
    run_jobs()
    solution.refresh_from_db()
    return solution
