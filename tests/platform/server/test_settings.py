import os
import runpy
import secrets
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from django.core.management import call_command

from estimation.errors import InputError
from vlbihub.cli import main
from vlbihub.server.environment import Environment
from vlbihub.server.postgres import EmbeddedPostgres

PRODUCTION = {
    "DATABASE_URL": "postgresql://vlbihub@127.0.0.1/vlbihub",
    "BROKER_URL": "redis://127.0.0.1",
    "SECRET_KEY": secrets.token_hex(32),
    "VLBIHUB_URL": "https://vlbi.example.org",
}


def test_production_settings_pass_the_deployment_check():
    manage = Path(__file__).parents[3] / "manage.py"
    command = [sys.executable, manage, "check", "--deploy", "--fail-level=WARNING"]
    checked = subprocess.run(command, env=os.environ | PRODUCTION, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stderr


@pytest.mark.parametrize("command", ["worker", "scheduler", "health"])
@pytest.mark.parametrize("missing", PRODUCTION)
def test_start_up_stops_on_a_missing_setting(command, missing, monkeypatch, capsys):
    for name, value in (PRODUCTION | {missing: ""}).items():
        monkeypatch.setenv(name, value)
    assert main([command]) == 2
    assert f"Set {missing} in the environment" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://user:hunter2@127.0.0.1/vlbihub"),
        ("BROKER_URL", "127.0.0.1:6379"),
        ("VLBIHUB_URL", "vlbi.example.org"),
        ("VLBIHUB_URL", "https://example.org/hunter2"),
        ("VLBIHUB_MAX_UPLOAD_MB", "lots"),
        ("VLBIHUB_JOB_MINUTES", "-1"),
    ],
)
def test_a_bad_setting_is_named_and_its_value_is_not_shown(name, value):
    with pytest.raises(InputError, match=name) as refusal:
        Environment.read({name: value})
    assert "hunter2" not in str(refusal.value)


def test_the_migrations_match_the_models(db, settings):
    settings.MIGRATION_MODULES = {}
    call_command("makemigrations", check=True, dry_run=True)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, (365 * 86_400, False, False)),
        ({"DAYS": "2", "SUBDOMAINS": "1", "PRELOAD": "1"}, (172_800, True, True)),
    ],
)
def test_hsts_binds_other_hosts_only_when_asked(given, expected, monkeypatch):
    for name, value in (PRODUCTION | {f"VLBIHUB_HSTS_{key}": text for key, text in given.items()}).items():
        monkeypatch.setenv(name, value)
    found = runpy.run_path(find_spec("vlbihub.settings").origin)
    assert (
        tuple(found[f"SECURE_HSTS_{name}"] for name in ("SECONDS", "INCLUDE_SUBDOMAINS", "PRELOAD"))
        == expected
    )


def test_a_database_of_another_postgresql_is_left_alone_and_the_way_on_is_named(tmp_path):
    (tmp_path / "postgres").mkdir()
    (tmp_path / "postgres/PG_VERSION").write_text("16\n")
    with pytest.raises(InputError, match=r"of PostgreSQL 16.*vlbihub backup.*vlbihub restore"):
        EmbeddedPostgres(tmp_path / "postgres")
    assert [file.name for file in (tmp_path / "postgres").iterdir()] == ["PG_VERSION"]


@pytest.mark.parametrize(
    "address", ["/api/sessions/{}/", "/sessions/{}/", "/api/solutions/?session={}", "/loading/?project={}"]
)
def test_an_id_of_5000_digits_is_not_found(address, client_of, analyst):
    assert client_of(analyst).get(address.format("9" * 5000)).status_code == 404
    assert client_of(analyst).post("/external/upload/", {"project": "9" * 5000}).status_code == 404
