"""A small site of simulated data with a row in every table, kept as a backup.

`python -m harness.sample_site` writes the backup of the present release. Those of earlier releases stay
as they are: that they still open is what the tests are there to show.
"""

import tempfile
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from unittest.mock import patch

import numpy as np

from estimation.simulation.files import session_files
from vlbihub.server.backup import write_backup
from vlbihub.server.bootstrap import open_site

BACKUPS = Path(__file__).parents[1] / "tests" / "platform" / "server" / "backups"
PRESENT_BACKUP = BACKUPS / f"{version('vlbihub')}.backup"
PROJECT_NAME = "Sample project"
_THINNER = {"stations": 5, "scan_interval_s": 900, "sources": 16, "hours": 12, "sessions": 3}


def fill_site():
    project = _small_demonstration()
    _add_people(project)
    _add_what_the_demonstration_lacks(project)
    _run_jobs()


def _small_demonstration():
    from vlbihub.demo import building
    from vlbihub.demo import frames as demonstration

    scenarios = [scenario.model_copy(update=_THINNER) for scenario in building.SCENARIOS]
    record = replace(
        demonstration._LONG_RECORD,
        n_stations=6,
        per_session=(5, 6),
        n_sessions=24,
        years=1,
        earthquake_year=0.5,
    )
    with (
        patch.object(building, "SCENARIOS", scenarios),
        patch.object(building, "session_files", _fewer_files),
        patch.object(demonstration, "_LONG_RECORD", record),
    ):
        project = building.demo_project()
        _run_jobs()
    project.is_demo, project.name = False, PROJECT_NAME
    project.save()
    return project


def _fewer_files(simulated):
    """External series are large, so only the first day keeps its own."""
    is_early = simulated.session.observations.epoch.min() < np.datetime64("2020-01-07")
    files = session_files(simulated)
    return {name: text for name, text in files.items() if is_early or name.endswith(".ngs")}


def _add_people(project):
    """Each has a project of their own as well, and no password."""
    from vlbihub.accounts.models import ApiToken, User
    from vlbihub.projects.users import add_own_project, add_user

    for role in ("owner", "analyst", "viewer"):
        project.memberships.create(user=add_user(role, password=None), role=role)
    add_user("outsider", password=None)
    add_own_project(User.objects.create_superuser("administrator"))
    ApiToken.issue(User.objects.get(username="owner"), "A token whose secret is lost")


def _add_what_the_demonstration_lacks(project):
    from vlbihub.comparisons.models import Comparison
    from vlbihub.editing.recording import record
    from vlbihub.fetching.models import Retrieval, Subscription
    from vlbihub.nightly.models import Schedule, SeenFile
    from vlbihub.reviews import invitations, workflow
    from vlbihub.solutions.adopting import adopt

    owner, analyst = (project.members.get(username=name) for name in ("owner", "analyst"))
    record(project.sessions.latest("start"), analyst, {"kind": "reject", "observations": [3]})
    adopt(project.sessions.earliest("start").solutions.leading().get(), analyst, "The default will do.")
    project.sessions.earliest("start").comments.create(author=analyst, text="A comment for the report.")
    invitations.invite(project, owner)
    Schedule.of(project).save()
    Subscription.of_site().save()
    Retrieval.objects.create(session=project.sessions.latest("start"), product="loading")
    SeenFile.objects.create(project=project, path="notes.txt", signature="0", error="It is no session.")
    workflow.assign(Comparison.objects.earliest("pk"), analyst, [owner])
    workflow.comment(Comparison.objects.earliest("pk"), owner, "A comment that its author may edit.")


def _run_jobs():
    from vlbihub.jobs.models import Job
    from vlbihub.jobs.runner import run_job

    while job := Job.objects.filter(status="queued").order_by("pk").first():
        run_job(job.pk)
    assert not Job.objects.filter(status="failed"), list(Job.objects.values_list("error"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, open_site(Path(scratch, "site")):
        fill_site()
        BACKUPS.mkdir(exist_ok=True)
        contents = write_backup(PRESENT_BACKUP)
    PRESENT_BACKUP.chmod(0o644)
    print(f"Wrote {PRESENT_BACKUP}: {contents}.")
    print("Empty:", *(name for name, table in contents.tables.items() if not table.rows))
