"""Making comparisons where series overlap, and keeping them pointed at the newest solutions."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from itertools import combinations

from django.db import transaction
from django.db.models import Max, Min, QuerySet

from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.campaigns.models import Campaign
from vlbihub.comparisons.models import Comparison
from vlbihub.comparisons.sources import digest, solution_name, variants
from vlbihub.core.extensions import Registry, notify
from vlbihub.external.importing import take_turns
from vlbihub.external.matching import match_again
from vlbihub.external.models import NEIGHBOURING, ExternalSeries, ExternalSeriesQuerySet
from vlbihub.jobs.models import Job
from vlbihub.projects.models import Project
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import Solution

Span = tuple[datetime, datetime]

COMPARISON_CHANGED: Registry[Callable[[Comparison], None]] = Registry()
"""Called when a comparison has come to show other solutions or series than before."""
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
    sessions = _sessions_of(comparison)
    solutions = _newest_solutions(sessions)
    spans = _merged(sessions.values_list("start", "end")) if comparison.campaign_id else []
    if spans:
        comparison.start, comparison.end = spans[0][0], spans[-1][1]
    rows = [
        row
        for row in ExternalSeries.objects.saved_in(comparison.project).near(comparison.start, comparison.end)
        if not spans
        or any(row.start - NEIGHBOURING <= end and row.end + NEIGHBOURING >= start for start, end in spans)
    ]
    stations = _stations(solutions, rows)
    rows = [row for row in rows if not set(row.stations).isdisjoint(stations)]
    shown = [
        (row.pk, row.file.checksum, row.file.label, row.file.technique, row.stations, row.position_m)
        for row in rows
    ]
    fingerprint = digest([[(one.pk, one.key) for one in solutions], shown, comparison.start, comparison.end])
    if fingerprint == comparison.fingerprint:
        return
    is_new, comparison.fingerprint, comparison.stations = not comparison.fingerprint, fingerprint, stations
    names = [solution_name(group[0]) for group in variants(solutions).values()]
    comparison.labels = names + sorted({row.file.label for row in rows})
    comparison.save()
    comparison.solutions.set(solutions)
    comparison.external_series.set(rows)
    if not is_new:
        notify(COMPARISON_CHANGED, comparison)


def follow_requests(comparison: Comparison) -> None:
    """Undoing an edit, or changing a campaign, brings other solutions without any job to tell us so."""
    newest = {solution.pk for solution in _newest_solutions(_sessions_of(comparison))}
    if newest != set(comparison.solutions.values_list("pk", flat=True)):
        with transaction.atomic():
            take_turns(comparison.project)
            comparison.refresh_from_db()
            refresh(comparison)


def _sessions_of(comparison: Comparison) -> QuerySet[Session]:
    if comparison.session_id:
        return Session.objects.filter(pk=comparison.session_id)
    if comparison.campaign:
        return comparison.campaign.member_sessions()
    return comparison.project.sessions.filter(start__lt=comparison.end, end__gt=comparison.start)


def _newest_solutions(sessions: QuerySet[Session]) -> list[Solution]:
    # The job of the solution that has just been stored is not yet marked as done.
    solved = Solution.objects.filter(session__in=sessions, n_used__isnull=False).order_by("requested_at")
    rows = solved.select_related("session").defer("session__network")
    return list({(one.session_id, digest(one.parsed_settings().model_dump())): one for one in rows}.values())


def _stations(solutions: list[Solution], rows: list[ExternalSeries]) -> list[str]:
    """Those with two series or more; first the ones with most external series. VLBI stations, if any."""
    vlbi: dict[str, set[str]] = defaultdict(set)
    for key, group in variants(solutions).items():
        for station in {station for solution in group for station in solution.session.stations}:
            vlbi[station].add(key)
    external: dict[str, set[tuple[str, str]]] = defaultdict(set)
    for row in rows:
        for station in row.stations:
            external[station].add((row.file.label, row.code))
    names = sorted(vlbi or external, key=lambda name: (-len(external[name]), name))
    if vlbi:
        return [name for name in names if len(vlbi[name]) + len(external[name]) > 1]
    shown: list[str] = []
    for name in names:
        # Without VLBI, receivers that stand among several telescopes are shown once.
        if len(external[name]) > 1 and not any(external[name] <= external[other] for other in shown):
            shown.append(name)
    return shown


def _create_automatic(project: Project, start: datetime, end: datetime) -> None:
    rows = ExternalSeries.objects.saved_in(project)
    sessions = project.sessions.filter(start__lte=end + NEIGHBOURING, end__gte=start - NEIGHBOURING)
    waiting = sessions.filter(comparison=None, solutions__n_used__isnull=False).defer("network").distinct()
    for session in waiting:
        if _overlaps(session, rows):
            compare_session(session)
    for first, last in _merged(_shared_spans(rows.near(start, end))):
        if not project.sessions.filter(start__lt=last, end__gt=first).exists():
            _cover(project, first, last)


def _overlaps(session: Session, rows: ExternalSeriesQuerySet) -> bool:
    near = rows.near(session.start, session.end).filter(stations__overlap=session.stations)
    spans = _merged((row.start, row.end) for row in near)
    return any(first < session.end and last > session.start for first, last in spans)


def _shared_spans(rows: Iterable[ExternalSeries]) -> Iterator[Span]:
    """Wherever two instruments at one station both have data."""
    spans: dict[str, dict[str, list[Span]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        for station in row.stations:
            spans[station][str(row)].append((row.start, row.end))
    for by_instrument in spans.values():
        for ones, others in combinations(map(_merged, by_instrument.values()), 2):
            shared = ((max(a[0], b[0]), min(a[1], b[1])) for a in ones for b in others)
            yield from (span for span in shared if span[0] < span[1])


def _merged(spans: Iterable[Span]) -> list[Span]:
    """Daily files, and grids six hours apart, make one span."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1] + NEIGHBOURING:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((start, end))
    return merged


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
