"""The compose file's commands, with Redis and PostgreSQL, and the faults that they must survive."""

import os
import resource
from pathlib import Path

import psutil
import pytest

from harness.faults import TEAM_FAULTS, audit
from harness.simulated import small_ngs
from harness.team_site import COMPOSE, TeamSite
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


def test_no_container_has_root_a_built_in_secret_or_no_health_check():
    dockerfile = (Path(__file__).parents[3] / "docker" / "Dockerfile").read_text()
    assert "\nUSER vlbihub\n" in dockerfile
    for service in COMPOSE["services"].values():
        assert "build" in service or service["user"] in ("postgres", "redis")
        assert service["healthcheck"]["test"]
        for name, value in service["environment"].items():
            if name.endswith(("KEY", "PASSWORD", "AUTH", "DATABASE_URL", "BROKER_URL")):
                assert ":?}" in value
