"""All that travels through the broker: a job's id."""

from vlbihub.celery import app
from vlbihub.jobs import runner


@app.task(name="vlbihub.run_job")
def run_job(job_id: int) -> None:
    runner.run_job(job_id)
