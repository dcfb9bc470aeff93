import threading
from datetime import timedelta

import pytest
from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from estimation.errors import InputError
from harness.web_client import wait_until
from vlbihub.jobs import queueing, recovery
from vlbihub.jobs.models import Job
from vlbihub.jobs.runner import job_kind, run_job
from vlbihub.projects.models import Project


@pytest.fixture
def queue(project):
    def enqueue(work, **options):
        job_kind("test")(work)
        return queueing.enqueue("test", project, "A test", **options)

    return enqueue


@pytest.fixture
def messages():
    """The queues of the messages that have reached the broker since the test began."""
    folder = settings.BROKER_DIR / "messages"
    before = set(folder.iterdir())
    return lambda: sorted(file.suffixes[0][1:] for file in set(folder.iterdir()) - before)


def ran(job):
    run_job(job.pk)
    job.refresh_from_db()
    return job


def store_something(run):
    with run.finishing():
        Project.objects.create(name="result")


def long_ago():
    return timezone.now() - timedelta(hours=1)


def test_a_job_reports_its_stages_and_ends_done(queue):
    job = ran(queue(lambda run: run.progress(0.5, "Halfway\0")))
    assert (job.status, job.progress) == ("done", 1)
    assert "Halfway" in job.log


def test_bad_input_is_told_from_a_bug(queue):
    def refuse(run):
        raise InputError("The file is empty.")

    refused = ran(queue(refuse))
    assert (refused.status, refused.bad_input, refused.error) == ("failed", True, "The file is empty.")
    assert "Traceback" not in refused.log
    crashed = ran(queue(lambda run: 1 / 0))
    assert (crashed.status, crashed.bad_input) == ("failed", False)
    assert "Traceback" in crashed.log


def test_a_failure_while_storing_leaves_nothing(queue):
    def work(run):
        with run.finishing():
            Project.objects.create(name="result")
            raise InputError("Too late.")

    assert ran(queue(work)).status == "failed"
    assert not Project.objects.filter(name="result").exists()


def test_a_job_cancelled_while_it_runs_stores_nothing_and_can_be_retried(queue):
    def work(run):
        if run.job.attempt == 1:
            queueing.cancel(Job.objects.get(pk=run.job.pk))
        store_something(run)

    job = ran(queue(work))
    assert job.status == "cancelled"
    assert not Project.objects.filter(name="result").exists()
    queueing.retry(job)
    assert ran(job).status == "done"


def test_a_worker_that_was_given_up_for_dead_cannot_store_a_second_result(queue):
    def work(run):
        if run.job.attempt == 1:
            recovery.recover_all()
            run_job(run.job.pk)
        store_something(run)

    assert ran(queue(work)).status == "done"
    assert Project.objects.filter(name="result").count() == 1


def test_a_job_that_keeps_killing_its_worker_fails_visibly(queue):
    job, statuses = queue(store_something), []
    for _ in range(recovery.MAX_WORKERS_LOST):
        Job.objects.update(status="running", heartbeat_at=long_ago())
        recovery.recover()
        job.refresh_from_db()
        statuses.append(job.status)
    assert statuses == ["queued", "queued", "failed"]


@pytest.mark.django_db(transaction=True)
def test_messages_go_out_on_commit_and_again_when_they_seem_lost(queue, messages):
    with transaction.atomic():
        queue(store_something)
        queue(store_something, batch=True)
        assert messages() == []
    recovery.recover()
    assert messages() == ["batch", "interactive"]
    Job.objects.filter(batch=True).update(announced_at=long_ago())
    recovery.recover()
    assert messages() == ["batch", "batch", "interactive"]


@pytest.mark.django_db(transaction=True)
def test_of_several_workers_with_the_same_message_one_runs_the_job(queue):
    runs = []
    job = queue(runs.append)

    def work():
        run_job(job.pk)
        connection.close()

    workers = [threading.Thread(target=work) for _ in range(6)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    assert len(runs) == 1


def test_a_job_that_runs_out_of_memory_fails_with_the_limit(queue):
    job = ran(queue(lambda run: bytearray(2**60)))
    assert (job.status, job.bad_input) == ("failed", True)
    assert "limit of 8192 MB" in job.error


@pytest.mark.django_db(transaction=True)
def test_a_job_that_runs_out_of_time_fails_and_stores_nothing(queue, settings):
    settings.HEARTBEAT_S, settings.JOB_LIMIT_S = 0.02, 0.06

    def overstay(run):
        wait_until(lambda: not run.row().exists())
        store_something(run)

    job = ran(queue(overstay))
    assert job.status == "failed"
    assert "limit of 0.001 minutes" in job.error
    assert Project.objects.count() == 1
