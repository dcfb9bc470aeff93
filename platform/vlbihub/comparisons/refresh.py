"""Making comparisons where series overlap, and keeping them pointed at the newest solutions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import combinations

from django.db import transaction
from django.db.models import Max, Min

from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.campaigns.models import Campaign
from vlbihub.comparisons.models import Comparison
from vlbihub.comparisons.signals import comparison_changed
from vlbihub.comparisons.survey import Span, Survey, merged_spans, survey
from vlbihub.external.importing import take_turns
from vlbihub.external.matching import match_again
from vlbihub.external.models import NEIGHBOURING, ExternalSeries, ExternalSeriesQuerySet
from vlbihub.jobs.models import Job
from vlbihub.projects.models import Project
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import Solution

_LONGEST_AUTOMATIC = timedelta(days=31)


def refresh_comparisons(project: Project) -> list[Job]:
    """Bring all of a project's comparisons up to date. That is quick, so it queues no job."""
    span = project.external_files.aggregate(start=Min("start"), end=Max("end"))
    with transaction.atomic():
        take_turns(project)
        if span["start"]:
            match_again(project, span["start"], span["end"])
            _create_automatic(project, span["start"], span["end"])
        for comparison in project.comparisons.all():
            refresh(comparison)
    return []


@transaction.atomic
def refresh_between(project: Project, start: datetime, end: datetime) -> None:
    take_turns(project)
    _create_automatic(project, start, end)
    for comparison in project.comparisons.filter(
        start__lte=end + NEIGHBOURING, end__gte=start - NEIGHBOURING
    ):
        refresh(comparison)


def after_adoption(session: Session) -> None:
    refresh_between(session.project, session.start, session.end)


def after_solution(solution: Solution) -> None:
    session = solution.session
    take_turns(session.project)
    match_again(session.project, session.start, session.end)
    refresh_between(session.project, session.start, session.end)


@transaction.atomic
def compare_session(session: Session, user: User | None = None) -> Comparison:
    """A session has one comparison, so this may return one that exists."""
    take_turns(session.project)
    facts = {"project": session.project, "title": session.name, "start": session.start, "end": session.end}
    comparison, _ = Comparison.objects.get_or_create(
        session=session, defaults={**facts, "created_by": user, "automatic": user is None}
    )
    refresh(comparison)
    return comparison


@transaction.atomic
def compare_campaign(campaign: Campaign, user: User) -> Comparison:
    """A campaign has one comparison, which follows its sessions."""
    take_turns(campaign.project)
    if not (first := campaign.member_sessions().first()):
        raise InputError(f"The campaign {campaign} has no sessions yet.")
    facts = {"project": campaign.project, "title": campaign.name, "start": first.start, "end": first.end}
    comparison, _ = Comparison.objects.get_or_create(
        campaign=campaign, defaults={**facts, "created_by": user}
    )
    refresh(comparison)
    return comparison


@transaction.atomic
def compare_span(
    project: Project, start: datetime, end: datetime, title: str, user: User | None
) -> Comparison:
    take_turns(project)
    comparison = project.comparisons.create(
        title=title or _span_title(start, end), start=start, end=end, created_by=user, automatic=user is None
    )
    refresh(comparison)
    return comparison


def refresh(comparison: Comparison) -> None:
    if _is_current(comparison, now := survey(comparison)):
        return
    has_changed = comparison.fingerprint not in ("", now.fingerprint)
    comparison.subject, comparison.is_of_record = now.subject, now.is_of_record
    comparison.fingerprint, comparison.stations, comparison.labels = now.fingerprint, now.stations, now.labels
    comparison.start, comparison.end = now.span
    comparison.save()
    comparison.solutions.set(now.solutions)
    comparison.external_series.set(now.rows)
    if has_changed:
        comparison_changed.send(None, comparison=comparison)


def refresh_if_behind(comparison: Comparison) -> None:
    """Undoing an edit, deleting a session or changing a campaign runs no job that would tell us."""
    if not _is_current(comparison, survey(comparison)):
        with transaction.atomic():
            take_turns(comparison.project)
            comparison.refresh_from_db()
            refresh(comparison)


def _is_current(comparison: Comparison, now: Survey) -> bool:
    """One from an earlier release has no subject yet."""
    return bool(comparison.subject) and comparison.fingerprint == now.fingerprint


def _create_automatic(project: Project, start: datetime, end: datetime) -> None:
    rows = ExternalSeries.objects.saved_in(project)
    sessions = project.sessions.filter(start__lte=end + NEIGHBOURING, end__gte=start - NEIGHBOURING)
    waiting = sessions.filter(comparison=None, solutions__n_used__isnull=False).defer("network").distinct()
    for session in waiting:
        if _overlaps(session, rows):
            compare_session(session)
    for first, last in merged_spans(_shared_spans(rows.near(start, end))):
        if not project.sessions.filter(start__lt=last, end__gt=first).exists():
            _cover(project, first, last)


def _overlaps(session: Session, rows: ExternalSeriesQuerySet) -> bool:
    near = rows.near(session.start, session.end).filter(stations__overlap=session.stations)
    spans = merged_spans((row.start, row.end) for row in near)
    return any(first < session.end and last > session.start for first, last in spans)


def _shared_spans(rows: Iterable[ExternalSeries]) -> Iterator[Span]:
    """Wherever two instruments at one station both have data."""
    spans: dict[str, dict[str, list[Span]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        for station in row.stations:
            spans[station][str(row)].append((row.start, row.end))
    for by_instrument in spans.values():
        for ones, others in combinations(map(merged_spans, by_instrument.values()), 2):
            shared = ((max(a[0], b[0]), min(a[1], b[1])) for a in ones for b in others)
            yield from (span for span in shared if span[0] < span[1])


def _cover(project: Project, start: datetime, end: datetime) -> None:
    """An automatic comparison grows as files arrive, up to a month. Then the next one begins."""
    spans = project.comparisons.filter(automatic=True, session=None)
    touching = list(
        spans.filter(start__lte=end + NEIGHBOURING, end__gte=start - NEIGHBOURING).order_by("start")
    )
    if not touching:
        compare_span(project, start, end, "", None)
        return
    first, last = touching[0], touching[-1]
    if end > last.end and last.end - last.start >= _LONGEST_AUTOMATIC:
        compare_span(project, last.end, end, "", None)
    else:
        last.end = max(last.end, end)
    first.start = min(first.start, start)
    for comparison in (first, last):
        comparison.title = _span_title(comparison.start, comparison.end)
        refresh(comparison)


def _span_title(start: datetime, end: datetime) -> str:
    return "Span " + " to ".join(dict.fromkeys([f"{start:%Y-%m-%d}", f"{end:%Y-%m-%d}"]))
