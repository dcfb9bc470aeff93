"""All that travels through the broker: a job's id."""

from django.db import close_old_connections

from vlbihub.celery import app
from vlbihub.jobs import runner


@app.task(name="vlbihub.run_job")
def run_job(job_id: int) -> None:
    close_old_connections()  # The last job's is kept, unless the database has restarted since.
    runner.run_job(job_id)
