"""Which solutions, external series and stations a comparison ought to show now."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

from django.db.models import QuerySet

from vlbihub.comparisons.models import Comparison
from vlbihub.comparisons.sources import series_name, variants
from vlbihub.core.staleness import Recipe, digest
from vlbihub.external.models import NEIGHBOURING, ExternalSeries
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import Solution

Span = tuple[datetime, datetime]
ALGORITHM_VERSION = 1
"""Raised when the same series would give other statistics, which outdates every verdict."""


@dataclass(frozen=True)
class Survey:
    span: Span
    solutions: list[Solution]
    rows: list[ExternalSeries]
    stations: list[str]

    @property
    def fingerprint(self) -> str:
        records = [solution.pk for solution in self.solutions if solution.is_of_record]
        return self._key(self.solutions, {"of_record": sorted(records)} if records else {})

    @property
    def subject(self) -> str:
        """What a verdict is on. A trial beside the solution of record, or adopting what leads, leaves it."""
        judged: dict[int, Solution] = {}
        for group in variants(self.solutions).values():
            judged = {solution.session_id: solution for solution in group} | judged
        judged |= {solution.session_id: solution for solution in self.solutions if solution.is_of_record}
        return self._key(judged.values(), {})

    @property
    def is_of_record(self) -> bool:
        adopted = {solution.session_id for solution in self.solutions if solution.is_of_record}
        return bool(adopted) and all(solution.session_id in adopted for solution in self.solutions)

    @property
    def labels(self) -> list[str]:
        names = [series_name(key, group) for key, group in variants(self.solutions).items()]
        return names + sorted({row.file.label for row in self.rows})

    def _key(self, solutions: Iterable[Solution], more: Mapping[str, object]) -> str:
        inputs = {
            "solutions": sorted((solution.pk, solution.key) for solution in solutions),
            "series": sorted(
                (row.pk, row.file.checksum, row.file.label, row.file.technique, row.stations, row.position_m)
                for row in self.rows
            ),
            **more,
        }
        return Recipe(ALGORITHM_VERSION, {"span": [time.timestamp() for time in self.span]}, inputs).key


def survey(comparison: Comparison) -> Survey:
    """A campaign's span follows its sessions, and leaves out the series that lie between them."""
    sessions = _sessions_of(comparison)
    spans = merged_spans(sessions.values_list("start", "end")) if comparison.campaign_id else []
    spans = spans or [(comparison.start, comparison.end)]
    whole = spans[0][0], spans[-1][1]
    rows = [
        row
        for row in ExternalSeries.objects.saved_in(comparison.project).near(*whole)
        if any(row.start - NEIGHBOURING <= end and row.end + NEIGHBOURING >= start for start, end in spans)
    ]
    solutions = _shown_solutions(sessions)
    stations = _stations(solutions, rows)
    return Survey(whole, solutions, [row for row in rows if set(row.stations) & set(stations)], stations)


def _sessions_of(comparison: Comparison) -> QuerySet[Session]:
    if comparison.session_id:
        return Session.objects.filter(pk=comparison.session_id)
    if comparison.campaign:
        return comparison.campaign.member_sessions()
    return comparison.project.sessions.filter(start__lt=comparison.end, end__gt=comparison.start)


def _shown_solutions(sessions: QuerySet[Session]) -> list[Solution]:
    """For each session and set of settings, the solution of record, or else the newest that stands.

    Beside a solution of record, other settings are shown only while they are up to date: nothing renews them.
    """
    solved = Solution.objects.filter(session__in=sessions, n_used__isnull=False).with_record_mark()
    rows = solved.select_related("session", "freshness").defer("session__network", "freshness__changed_files")
    rising = sorted(rows, key=lambda one: (one.is_of_record, not one.is_superseded, one.requested_at))
    records = {one.session_id: one for one in rising if one.is_of_record}
    return [
        one
        for one in {(one.session_id, digest(one.full_settings)): one for one in rising}.values()
        if not one.stale_because or one.has_settings_of(records.get(one.session_id, one))
    ]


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


def merged_spans(spans: Iterable[Span]) -> list[Span]:
    """Daily files, and grids six hours apart, make one span."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1] + NEIGHBOURING:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((start, end))
    return merged
