"""Faults done to real processes while they have work. Each returns the ids of the accepted sessions.

A fault strikes while a job is "solving", or at the worst moment: while it is "storing" its result.
"""

import itertools
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psutil
import psycopg
from celery import Celery

from harness.simulated import small_ngs
from harness.team_site import query
from harness.web_client import upload, wait_until

_SERIAL = itertools.count(1)
_JOBS_OF_A_SESSION = 2


@dataclass(frozen=True)
class Audit:
    jobs: int
    lost: int
    doubled: int


def audit(site, sessions):
    """Waits until nothing is queued or running. A job that failed counts as lost, though it is visible."""
    active = "SELECT title, log FROM jobs_job WHERE status IN ('queued', 'running')"
    wait_until(lambda: not query(site, active), lambda: f"{query(site, active)}\n{site.log()}")
    rows = query(
        site,
        """SELECT job.log FROM solutions_solution solution
           JOIN jobs_job job ON job.id = solution.job_id AND job.status = 'done'
           JOIN solutions_storedresult result ON result.solution_id = solution.id
           WHERE solution.session_id = ANY(%s)""",
        list(sessions),
    )
    copies = "SELECT count(*) - count(DISTINCT checksum) FROM vlbi_sessions_session WHERE id = ANY(%s)"
    [(duplicates,)] = query(site, copies, list(sessions))
    expected = _JOBS_OF_A_SESSION * len(set(sessions))
    repeats = sum(log.count("Done.") - 1 for (log,) in rows) + max(len(rows) - expected, 0)
    return Audit(
        expected, lost=max(expected - len(rows), 0), doubled=repeats + _JOBS_OF_A_SESSION * duplicates
    )


def job_process_killed(site, moment):
    with _at_work(site, moment) as sessions:
        for worker in psutil.Process(site.processes["worker"].pid).children():
            _kill(worker.children())
    return sessions


def worker_killed(site, moment):
    with _at_work(site, moment) as sessions:
        worker = site.processes.pop("worker")
        _kill([*psutil.Process(worker.pid).children(recursive=True), worker])
        worker.wait()
    site.start("worker")
    return sessions


def worker_stopped_politely(site, moment):
    """The job cannot end within the worker's grace, so it has to be handed back."""
    with _at_work(site, moment) as sessions:
        worker = site.processes.pop("worker")
        services = psutil.Process(worker.pid).children(recursive=True)
        worker.terminate()
        wait_until(lambda: not any(map(_is_alive, services)), site.log)
    worker.wait()
    jobs = """SELECT status, workers_lost, log FROM jobs_job
              WHERE id IN (SELECT job_id FROM solutions_solution WHERE session_id = %s)"""
    found = query(site, jobs, sessions[0])
    site.start("worker")
    assert {(status, tries_used) for status, tries_used, _ in found} == {("queued", 0)}, found
    assert any("The worker was stopped" in log for _, _, log in found), found
    return sessions


def broker_stopped(site, moment):
    with _at_work(site, moment) as sessions:
        site.stop("redis")
        sessions.append(_upload_new(site))
    site.start("redis")
    return sessions


def broker_emptied(site, moment):
    """The workers are held still meanwhile, so that the messages are surely there to be lost."""
    with _at_work(site, moment) as sessions, site.broker() as broker:
        workers = psutil.Process(site.processes["worker"].pid).children()
        for worker in workers:
            worker.suspend()
        try:
            sessions += [_upload_new(site), _upload_new(site)]
            assert broker.llen("interactive") > 0
            broker.flushall()
        finally:
            for worker in workers:
                worker.resume()
    return sessions


def database_restarted(site, moment):
    with _at_work(site, moment) as sessions:
        site.postgres.stop("immediate")
    site.postgres.ensure_running()
    return [*sessions, _upload_new(site)]


def message_delivered_twice(site, moment):
    """To both queues, while the job runs and again when it is done."""

    def deliver_again():
        with Celery(broker=site.broker_url, set_as_current=False, fixups=[]) as app:
            app.conf.broker_write_url = site.broker_url
            for (job,) in query(
                site, "SELECT job_id FROM solutions_solution WHERE session_id = %s", sessions[0]
            ):
                for queue in ("interactive", "batch"):
                    app.send_task("vlbihub.run_job", args=[job], queue=queue)

    with _at_work(site, moment) as sessions:
        deliver_again()
    audit(site, sessions)
    deliver_again()
    # These messages are ahead of the next session's, which the audit waits for.
    return [*sessions, _upload_new(site)]


def one_file_uploaded_at_once(site, moment):
    content = _new_file()
    with _at_work(site, moment) as sessions, ThreadPoolExecutor(4) as uploaders:
        sessions += uploaders.map(lambda _: upload(site.url, site.token, content), range(4))
    return sessions


def serve_killed(site, moment):
    """For a `Site`. Its database is killed as well when the job is storing, as in a power cut."""
    with _at_work(site, moment) as sessions:
        services = psutil.Process(site.process.pid).children(recursive=True)
        site.process.kill()
        site.process.wait()
        if moment == "storing":
            server = psutil.Process(int((site.data_dir / "postgres/postmaster.pid").read_text().split()[0]))
            services += (database := [server, *server.children()])
            _kill(database)
        wait_until(lambda: not any(map(_is_alive, services)), lambda: f"left behind: {services}")
    site.start()
    return sessions


TEAM_FAULTS = (
    job_process_killed,
    worker_killed,
    worker_stopped_politely,
    broker_stopped,
    broker_emptied,
    database_restarted,
    message_delivered_twice,
    one_file_uploaded_at_once,
)


@contextmanager
def _at_work(site, moment):
    """A lock keeps the job from ending before the fault has struck."""
    waiting = "SELECT FROM pg_locks WHERE NOT granted AND relation = 'solutions_storedresult'::regclass"
    running = "SELECT FROM jobs_job WHERE status = 'running'"
    gate = psycopg.connect(site.database_url)
    try:
        gate.execute("LOCK TABLE solutions_storedresult IN SHARE MODE")
        sessions = [_upload_new(site)]
        wait_until(lambda: query(site, waiting if moment == "storing" else running), site.log)
        yield sessions
    finally:
        gate.close()


def _new_file():
    """Blank lines at the end make it another file, without another simulation."""
    return small_ngs(stations=4, scan_interval_s=900) + b"\n" * next(_SERIAL)


def _upload_new(site):
    return upload(site.url, site.token, _new_file())


def _kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def _is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
