"""What a nightly run fetches before it looks for stale solutions. A failure stops only its own download."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from estimation.errors import InputError
from estimation.formats.text import read_text
from estimation.reference import kinds, vienna
from estimation.reference.download import NotPublishedError, download, on_mirror
from estimation.reference.fetching import fetch_all
from estimation.reference.publishers import STANDARD_SET
from vlbihub.core.uploads import Upload, take
from vlbihub.fetching.models import Retrieval, Subscription
from vlbihub.jobs.runner import Run
from vlbihub.projects.models import Project
from vlbihub.reference.models import StoredFile
from vlbihub.reference.store import add_file
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import Solution

_EOP_INTERVAL = timedelta(hours=12)
"""The series change once a day, and several projects may run in one night."""
_SECONDS_PER_PRODUCT = 15 * 60
"""An archive's sessions are fetched over several nights, newest first, so that each night's run ends."""
_YOUNG = timedelta(days=60)
"""What is missing for a session of this age may come any day. For an older one it is asked for monthly."""
_MONTH = timedelta(days=30)


@dataclass(frozen=True)
class Remark:
    subject: str
    text: str
    failed: bool = False


def bring_up_to_date(project: Project, step: Run) -> Iterator[Remark]:
    """Fetch what the administrator has subscribed to, and yield a remark on each for the report."""
    if project.is_demo:
        return
    subscription = Subscription.of_site()
    if subscription.earth_orientation:
        yield from _earth_orientation(subscription, step)
    if subscription.weather_model:
        yield from _for_sessions(vienna.WEATHER_MODEL, project, step)
    if subscription.loading:
        yield from _for_sessions(vienna.LOADING, project, step)


def _earth_orientation(subscription: Subscription, step: Run) -> Iterator[Remark]:
    last, now, complete = subscription.earth_orientation_fetched_at, timezone.now(), True
    if last and now - last < _EOP_INTERVAL:
        return
    step.progress(0.7, "Fetching Earth orientation")
    series = [publication for publication in STANDARD_SET if publication.kind == kinds.EOP.name]
    for fetched in fetch_all(series, settings.MIRROR_URL):
        name = fetched.publication.file_name
        if fetched.data is None:
            complete = False
            yield Remark(name, " ".join(fetched.remarks), failed=True)
            continue
        row, is_new = add_file(None, name, fetched.data)
        if is_new:
            yield Remark(name, f"Fetched: {row.summary}.")
    if complete:
        Subscription.objects.update(earth_orientation_fetched_at=now)
    _delete_old_editions([publication.file_name for publication in series])


def _delete_old_editions(names: list[str]) -> None:
    """They would add a gigabyte a year. A solution keeps its own rows, unless release 1.0 made it."""
    fetched = StoredFile.objects.filter(project=None, kind=kinds.EOP.name, name__in=names, uploaded_by=None)
    for row in fetched.filter(in_use_since=None, uploaded_at__lt=timezone.now() - _MONTH):
        if not Solution.objects.filter(inputs__library__contains=[row.checksum]).exists():
            row.delete()


class _UnreachableError(Exception):
    """The server is at fault, so the other sessions need not try tonight."""


def _for_sessions(product: vienna.Product, project: Project, step: Run) -> Iterator[Remark]:
    waiting = Q(retry_at=None) | Q(retry_at__gt=timezone.now())
    settled = Retrieval.objects.filter(waiting, product=product.name).values("session")
    deadline, causes, arrived = time.monotonic() + _SECONDS_PER_PRODUCT, [], 0
    # Sessions come in the order of time, so few files are in use at once.
    text_at = lru_cache(maxsize=4)(_published_text)
    try:
        for session in project.sessions.exclude(pk__in=settled).defer("network").order_by("-start"):
            if time.monotonic() > deadline:
                yield Remark(
                    product.title, f"Sessions up to {session.start:%Y-%m-%d} follow on later nights."
                )
                break
            step.progress(0.75, f"Fetching {product.title}")
            if cause := _retrieve(product, session, text_at):
                causes.append(f"{session}: {cause}")
                step.log(f"{product.title} for {causes[-1]}")
            else:
                arrived += 1
    except _UnreachableError as error:
        yield Remark(product.title, str(error), failed=True)
    if arrived:
        yield Remark(product.title, f"Fetched for {kinds.counted(arrived, 'session')}.")
    if causes:
        text = f"Not available for {kinds.counted(len(causes), 'session')}, such as {causes[0]}"
        yield Remark(product.title, text)


def _published_text(url: str) -> str:
    try:
        data = download(on_mirror(url, settings.MIRROR_URL))
    except NotPublishedError:
        raise
    except InputError as error:
        raise _UnreachableError(error) from None
    return read_text(data)


def _retrieve(product: vienna.Product, session: Session, text_at: Callable[[str], str]) -> str:
    """Store the session's part of the product as an upload would. Returns the cause of a failure."""
    addresses, now = product.addresses(session.start, session.end), timezone.now()
    try:
        rows = vienna.excerpt(map(text_at, addresses), session.stations, session.start, session.end)
        cause = ""
    except InputError as error:
        rows, cause = "", str(error)
    with transaction.atomic():
        if rows:
            text = f"# {product.title}, from {' '.join(addresses)}\n{rows}"
            name = f"{session.start:%Y%m%dT%H%M}-{session.pk}.{product.suffix}"
            cause = take(Upload(session.project), text.encode(), name)[0].cause
        retry_at = (now if now - session.end < _YOUNG else now + _MONTH) if cause else None
        Retrieval.objects.update_or_create(
            session=session, product=product.name, defaults={"cause": cause, "retry_at": retry_at}
        )
    return cause
