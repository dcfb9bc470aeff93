"""The compose file's commands, with Redis and PostgreSQL, and the faults that they must survive."""

import os
import resource
from pathlib import Path

import psutil
import pytest

from harness.faults import TEAM_FAULTS, audit
from harness.simulated import small_ngs
from harness.team_site import COMPOSE, TeamSite, query
from harness.web_client import fetch, upload, wait_until

SITE_SERVICES = ("web", "worker", "scheduler")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with TeamSite(tmp_path_factory.mktemp("team"), VLBIHUB_HEARTBEAT_S="0.5") as site:
        yield site


def test_a_session_is_solved_by_processes_that_share_no_disk(site):
    session = upload(site.url, site.token, small_ngs())
    assert audit(site, [session]).lost == 0
    series = fetch(f"{site.url}/api/solutions/1/zwd.csv", {"Authorization": f"Token {site.token}"})
    assert series.startswith(b"station,epoch,zwd_mm")
    assert [file for service in SITE_SERVICES for file in (site.folder / service).iterdir()] == []
    assert "/accounts/setup/" in site.log()


def test_the_health_checks_tell_a_sound_site_from_one_without_a_broker(site):
    assert [site.health(service).returncode for service in SITE_SERVICES] == [0, 0, 0]
    site.stop("redis")
    unwell = site.health("worker")
    site.start("redis")
    assert unwell.returncode == 1
    assert "database: ok" in unwell.stdout


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux shows another process's limits")
def test_a_job_s_process_has_limited_memory(site):
    worker = psutil.Process(site.processes["worker"].pid).children()[0]
    assert worker.children()[0].rlimit(resource.RLIMIT_DATA)[0] == 8 * 2**30


def test_the_batch_gives_way_to_an_analyst_s_jobs(site):
    """Linux heeds niceness only within one session."""
    first, second = psutil.Process(site.processes["worker"].pid).children()
    wait_until(lambda: first.children() and second.children())
    assert os.getsid(first.pid) == os.getsid(second.pid)
    assert first.nice() != second.nice()


@pytest.mark.parametrize("fault", TEAM_FAULTS)
def test_no_job_is_lost_or_doubled(site, fault):
    outcome = audit(site, fault(site, "storing"))
    assert (outcome.lost, outcome.doubled) == (0, 0), site.log()


def test_the_tick_needs_no_worker(site):
    """With none running, and so with all of them busy, an abandoned job is still taken back."""
    site.stop("worker")
    session = upload(site.url, site.token, small_ngs() + b"\n")
    abandon = "UPDATE jobs_job SET status = 'running', heartbeat_at = '2000-01-01' WHERE status = 'queued'"
    assert query(site, f"{abandon} RETURNING id")
    wait_until(lambda: not query(site, "SELECT FROM jobs_job WHERE status = 'running'"), site.log)
    site.start("worker")
    assert audit(site, [session]).lost == 0


def test_a_worker_asks_for_no_more_connections_than_there_are(site):
    refused = site.run("worker", ["vlbihub", "worker", "--processes", "100"])
    assert refused.returncode == 2
    assert "300 connections suffice for" in refused.stderr


def test_compose_waits_longer_than_a_worker_does():
    worker = COMPOSE["services"]["worker"]
    assert int(worker["stop_grace_period"][:-1]) >= int(worker["environment"]["VLBIHUB_STOP_GRACE_S"]) + 10


def test_no_container_has_root_a_built_in_secret_or_no_health_check():
    dockerfile = (Path(__file__).parents[3] / "docker" / "Dockerfile").read_text()
    assert "\nUSER vlbihub\n" in dockerfile
    for service in COMPOSE["services"].values():
        assert "build" in service or service["user"] in ("postgres", "redis")
        assert service["healthcheck"]["test"]
        for name, value in service["environment"].items():
            if name.endswith(("KEY", "PASSWORD", "AUTH", "DATABASE_URL", "BROKER_URL")):
                assert ":?}" in value
