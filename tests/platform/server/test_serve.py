"""`vlbihub serve` and the commands beside it, as a user runs them."""

import signal
import stat
import subprocess
import sys

import psutil
import pytest

from harness.faults import audit, serve_killed
from harness.live_site import Site
from harness.team_site import query
from harness.web_client import PATIENCE_S, fetch, wait_until


def vlbihub(site, *words, data_dir=None):
    command = [sys.executable, "-m", "vlbihub", *words, "--data-dir", data_dir or site.data_dir]
    return subprocess.run(command, env=site.environment, capture_output=True, text=True, timeout=PATIENCE_S)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Below a folder that is closed to others, and at a path too long for a socket."""
    closed = tmp_path_factory.mktemp("closed")
    closed.chmod(0o700)
    with Site(closed / ("a long name " * 9) / "data", "--workers", "1") as site:
        site.token = vlbihub(site, "adduser", "ada", "--token").stdout.strip()
        yield site


def test_the_database_is_closed_to_other_users_and_no_folder_was_opened(site):
    for path in (site.data_dir.parents[1], site.data_dir / "postgres", site.data_dir / "secret-key"):
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0
    assert query(site, "SHOW listen_addresses") == [("",)]


def test_a_second_serve_is_refused_with_the_reason(site, tmp_path):
    same_port = vlbihub(site, "serve", "--port", site.url.rpartition(":")[2], data_dir=tmp_path)
    same_folder = vlbihub(site, "serve", "--port", "0")
    assert (same_port.returncode, same_folder.returncode) == (2, 2)
    assert "choose another with --port" in same_port.stderr
    assert "already using" in same_folder.stderr


def test_the_password_command_prints_a_link_to_this_site(site):
    assert vlbihub(site, "password", "ada").stdout.startswith(f"{site.url}/accounts/reset/")


def test_a_backup_of_a_running_site_is_restored_elsewhere_but_not_over_it(site, tmp_path):
    file = tmp_path / "site.backup"
    assert vlbihub(site, "backup", file).returncode == 0
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert "stop it first" in vlbihub(site, "restore", file).stderr
    assert vlbihub(site, "restore", file, data_dir=tmp_path / "new").stdout.startswith("Restored ")
    assert "--replace" in vlbihub(site, "restore", file, data_dir=tmp_path / "new").stderr
    assert "There is no site in" in vlbihub(site, "backup", file, data_dir=tmp_path / "typo").stderr


def test_killed_outright_and_started_again_it_finishes_its_jobs(site):
    outcome = audit(site, serve_killed(site, "storing"))
    assert (outcome.lost, outcome.doubled) == (0, 0), site.log()


def test_a_database_that_stops_is_started_again_and_ctrl_c_stops_everything(site):
    pid_file = site.data_dir / "postgres" / "postmaster.pid"
    first = psutil.Process(int(pid_file.read_text().split()[0]))
    first.send_signal(signal.SIGQUIT)
    wait_until(lambda: (site.data_dir / "postgres" / "log").read_text().count("ready to accept") == 3)
    assert b"ok" in fetch(f"{site.url}/healthz")

    children = psutil.Process(site.process.pid).children()
    site.process.send_signal(signal.SIGINT)
    assert site.process.wait(PATIENCE_S) == 0
    assert not pid_file.exists()
    assert not any(child.is_running() for child in children)
