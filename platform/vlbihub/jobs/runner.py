"""Runs a job: claims its row, keeps it alive, and records how it ended."""

import logging
import threading
import time
import traceback
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.conf import settings
from django.db import Error, InterfaceError, OperationalError, connection, transaction
from django.db.models.functions import Now

from estimation.errors import InputError
from vlbihub.jobs.log import log_with, storable
from vlbihub.jobs.models import Job, JobQuerySet, Status

WORKER = uuid.uuid4().hex
"""Made before the fork, so that a worker's job processes and their supervisor share it."""
_PROGRESS_INTERVAL_S = 0.25
logger = logging.getLogger(__name__)


class Superseded(BaseException):
    """The job was cancelled, deleted or given to another worker. No `except Exception` swallows this."""


class Run:
    """One attempt at a job, as the job's function sees it."""

    def __init__(self, job: Job, handed_over: object = None) -> None:
        self.job = job
        self.handed_over = handed_over
        """Work that the job before it in this process has done for it. It must manage without."""
        self.afterwards: Callable[[], None] = lambda: None
        """Called in this process once the job's end is recorded, however it ended."""
        self.arguments: dict[str, Any] = job.arguments
        self.finished = False
        self._stage = ""
        self._reported_at = 0.0

    def progress(self, fraction: float, text: str = "") -> None:
        """Cheap to call often. A new text is also logged. This is where a cancelled job stops."""
        changes: dict[str, object] = {"progress": min(max(fraction, 0.0), 1.0)}
        if text and text != self._stage:
            self._stage = text
            changes |= {"stage": storable(text)[:200], "log": log_with(text)}
        elif time.monotonic() - self._reported_at < _PROGRESS_INTERVAL_S:
            return
        self._reported_at = time.monotonic()
        self._update(**changes)

    def log(self, *texts: str) -> None:
        self._update(log=log_with(*texts))

    @contextmanager
    def finishing(self) -> Iterator[None]:
        """Store results in here: they are committed together with the status "done", once or not at all."""
        with transaction.atomic():
            self._update(status=Status.DONE, progress=1, stage="", finished_at=Now(), log=log_with("Done."))
            yield
        self.finished = True

    def step_back(self, note: str) -> None:
        """Wait in the queue again, for another job to run this one. Should that not happen, recovery does."""
        self._update(status=Status.QUEUED, started_at=None, announced_at=Now(), log=log_with(note))
        self.finished = True

    def fail(self, message: str, *, bad_input: bool, details: str = "") -> None:
        self.row().update(
            status=Status.FAILED,
            error=storable(message),
            bad_input=bad_input,
            finished_at=Now(),
            log=log_with(f"Failed: {message}\n{details}".rstrip()),
        )

    def row(self) -> JobQuerySet:
        """The job's row, for as long as it belongs to this attempt."""
        return Job.objects.filter(pk=self.job.pk, status=Status.RUNNING, attempt=self.job.attempt)

    def _update(self, **changes: object) -> None:
        if not self.finished and not self.row().update(**changes):
            raise Superseded


Work = Callable[[Run], None]
_KINDS: dict[str, Work] = {}


def job_kind(name: str) -> Callable[[Work], Work]:
    """Registers the function that does jobs of this kind. It may be run again after a crash."""

    def register(work: Work) -> Work:
        _KINDS[name] = work
        return work

    return register


def run_job(job_id: int, handed_over: object = None) -> None:
    """Does nothing unless the job is queued, so a message that is delivered twice does no harm."""
    job = _claim(job_id)
    if job is None:
        return
    run = Run(job, handed_over)
    try:
        with _heartbeat(run):
            _KINDS[job.kind](run)
            if not run.finished:
                with run.finishing():
                    pass
    except Superseded:
        logger.info("Job %s was stopped.", job_id)
    except InputError as error:
        run.fail(str(error), bad_input=True)
    except MemoryError:
        limit = f"{settings.JOB_LIMIT_BYTES >> 20} MB"
        run.fail(f"It needs more memory than this site's limit of {limit} for a job.", bad_input=True)
    except Exception as error:
        if isinstance(error, OperationalError | InterfaceError) and not _is_connected():
            logger.warning("Job %s lost the database and is left to be recovered.", job_id)
            return
        logger.exception("Job %s failed.", job_id)
        message = f"An error in vlbihub, not in your data: {type(error).__name__}: {error}"
        run.fail(message, bad_input=False, details=traceback.format_exc())
    run.afterwards()


def _is_connected() -> bool:
    return connection.connection is not None and connection.is_usable()


@transaction.atomic
def _claim(job_id: int) -> Job | None:
    job = Job.objects.select_for_update().filter(pk=job_id, status=Status.QUEUED).first()
    if job is not None:
        job.status, job.attempt = Status.RUNNING, job.attempt + 1
        Job.objects.filter(pk=job_id).update(
            status=job.status,
            attempt=job.attempt,
            worker=WORKER,
            started_at=Now(),
            heartbeat_at=Now(),
            log=log_with("Started."),
        )
    return job


@contextmanager
def _heartbeat(run: Run) -> Iterator[None]:
    """Shows that the worker is alive, until the job's time is up."""
    stopped = threading.Event()
    deadline = time.monotonic() + settings.JOB_LIMIT_S

    def beat() -> None:
        while not stopped.wait(settings.HEARTBEAT_S):
            with suppress(Error):
                if time.monotonic() > deadline:
                    limit = f"{settings.JOB_LIMIT_S / 60:g} minutes"
                    run.fail(f"It took longer than this site's limit of {limit} for a job.", bad_input=True)
                run.row().update(heartbeat_at=Now())
            connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        stopped.set()
