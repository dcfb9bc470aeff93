"""All that travels through the broker: a job's id, and the scheduler's tick."""

from django.utils import timezone

from vlbihub.celery import app
from vlbihub.jobs import recovery, runner, signals


@app.task(name="vlbihub.run_job")
def run_job(job_id: int) -> None:
    runner.run_job(job_id)


@app.task(name="vlbihub.tick")
def tick() -> None:
    recovery.recover()
    signals.tick.send(None, now=timezone.now())
