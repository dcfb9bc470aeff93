"""What a release stored opens whole in every later one."""

import zipfile

import pytest
from django.db import connection

from estimation.errors import InputError
from estimation.products.outputs import OUTPUT_FILES
from harness.routes import RULES, client_for, sample_rows
from harness.sample_site import BACKUPS, PRESENT_BACKUP
from vlbihub.campaigns.models import Study
from vlbihub.comparisons.models import Comparison
from vlbihub.comparisons.survey import survey
from vlbihub.frames.models import Frame
from vlbihub.projects.models import Project
from vlbihub.reviews.models import Verdict
from vlbihub.server.backup import read_contents, restore_backup
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import Solution

STORED = sorted(BACKUPS.glob("*.backup"))
every_release = pytest.mark.parametrize("sample_site", STORED, indirect=True, ids=lambda file: file.stem)


def row_counts(tables):
    with connection.cursor() as cursor:
        return {name: cursor.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in tables}


@every_release
def test_every_stored_file_and_result_is_read(db, sample_site):
    for session in Session.objects.all():
        assert len(session.read().observations) == session.n_observations
    for solution in Solution.objects.all():
        assert solution.result().wrms_ps == solution.wrms_ps
        assert solution.parsed_settings().estimator == solution.estimator
    assert all(write(Solution.objects.earliest("pk").result()) for write in OUTPUT_FILES.values())
    owner = client_for("owner")
    for row in [*Frame.objects.all(), *Study.objects.all()]:
        assert owner.get(row.get_absolute_url()).status_code == 200


@every_release
def test_every_page_of_the_project_opens(db, sample_site):
    owner, rows = client_for("owner"), sample_rows()
    reading = [
        rule for rule in RULES if (rule.method, rule.who) == ("GET", "viewer") and rule.applies_to(rows)
    ]
    assert [str(rule) for rule in reading if rule.ask(owner, rows).status_code >= 400] == []


@pytest.fixture
def restore(db, settings):
    settings.MIGRATION_MODULES = {}
    return restore_backup


def test_every_row_comes_back_and_new_ones_get_new_ids(restore):
    restore(PRESENT_BACKUP)
    stated = {name: table.rows for name, table in read_contents(PRESENT_BACKUP).tables.items()}
    assert row_counts(stated) == stated
    assert Project.objects.latest("pk").pk < Project.objects.create(name="New").pk


def damaged_in_the_middle(file):
    content = bytearray(PRESENT_BACKUP.read_bytes())
    content[len(content) // 2] ^= 0xFF
    file.write_bytes(content)


def cut_short(file):
    file.write_bytes(PRESENT_BACKUP.read_bytes()[:-100])


def from_a_later_release(file):
    contents = read_contents(PRESENT_BACKUP)
    contents.migrations.append(("jobs", "9999_later"))
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("contents.json", contents.model_dump_json())


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [(damaged_in_the_middle, "Nothing was changed"), (cut_short, "damaged"), (from_a_later_release, "later")],
)
def test_a_bad_backup_is_refused_and_the_site_stays_as_it_was(restore, tmp_path, spoil, cause):
    kept = Project.objects.create(name="Kept")
    connection.check_constraints()
    spoil(tmp_path / "bad.backup")
    with pytest.raises(InputError, match=cause):
        restore(tmp_path / "bad.backup")
    assert Project.objects.filter(pk=kept.pk, name="Kept").exists()


@every_release
def test_stored_keys_stay_valid(db, sample_site):
    assert all(solution.recipe.key == solution.key for solution in Solution.objects.all())
    assert all(
        survey(comparison).fingerprint == comparison.fingerprint for comparison in Comparison.objects.all()
    )
    assert {verdict.is_outdated for verdict in Verdict.objects.all()} == {True, False}
