import os
import secrets
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import call_command

from estimation.errors import InputError
from vlbihub.cli import main
from vlbihub.server.environment import Environment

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
