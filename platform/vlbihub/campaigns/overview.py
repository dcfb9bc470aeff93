"""Where a campaign stands: its solutions, their snapshots, and the repeatabilities side by side."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from estimation.codec import from_bytes, to_bytes
from estimation.filters.estimators import USUAL
from estimation.series.repeatability import FEWEST_SESSIONS, Gain, Repeatability, gain, side_by_side
from estimation.series.snapshots import Snapshot
from vlbihub.campaigns.models import Campaign, StoredSnapshot, Variant
from vlbihub.jobs.models import Status
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import Solution


@dataclass(frozen=True)
class Column:
    """A variant, with its solutions by session."""

    variant: Variant
    place: int
    """In the palette."""
    solutions: dict[int, Solution]

    @property
    def n_active(self) -> int:
        return sum(solution.job.is_active for solution in self.solutions.values())

    @property
    def done(self) -> list[Solution]:
        return [solution for solution in self.solutions.values() if solution.status == Status.DONE]

    @cached_property
    def snapshots(self) -> dict[int, Snapshot]:
        """By session."""
        return dict(
            zip((solution.session_id for solution in self.done), snapshots_of(self.done), strict=True)
        )

    def sound_snapshots(self) -> list[Snapshot]:
        return [snapshot for snapshot in self.snapshots.values() if not snapshot.poor_because]


@dataclass(frozen=True)
class Compared:
    column: Column
    repeatability: Repeatability
    gain: Gain | None
    """Over the reference, which has none."""


class Overview:
    """`reference` is the variant against which gains are counted; by default the first."""

    def __init__(
        self, campaign: Campaign, reference: int | None = None, fewest_sessions: int | None = None
    ) -> None:
        self.campaign, self._reference = campaign, reference
        self.sessions: list[Session] = list(campaign.member_sessions().defer("network", "notices"))
        self.fewest_sessions = max(
            fewest_sessions or (10 if len(self.sessions) >= 30 else 0), FEWEST_SESSIONS
        )
        variants = list(campaign.variants.all())
        by_colour = _in_order_of_colour(variants)
        self.columns = [self._column(by_colour.index(variant), variant) for variant in variants]

    def _column(self, place: int, variant: Variant) -> Column:
        rows = variant.solutions.select_related("job").defer("settings", "inputs", "job__log")
        by_session = {solution.session_id: solution for solution in rows}
        return Column(variant, place, {s.pk: by_session[s.pk] for s in self.sessions if s.pk in by_session})

    @property
    def n_solutions(self) -> int:
        return sum(len(column.solutions) for column in self.columns)

    @property
    def n_active(self) -> int:
        return sum(column.n_active for column in self.columns)

    @property
    def n_finished(self) -> int:
        return self.n_solutions - self.n_active

    @property
    def n_new_sessions(self) -> int:
        """Those that have come to meet the rule since the last refresh."""
        return sum(any(s.pk not in column.solutions for column in self.columns) for s in self.sessions)

    def rows(self) -> list[tuple[Session, list[Solution | None]]]:
        return [(s, [column.solutions.get(s.pk) for column in self.columns]) for s in self.sessions]

    @cached_property
    def compared(self) -> list[Compared]:
        """A variant that is under way or has nothing sound stays out: it would cost the others sessions."""
        usable = [column for column in self.columns if column.sound_snapshots()]
        columns = [column for column in usable if not column.n_active] or usable
        if not columns:
            return []
        shared = [s.pk for s in self.sessions if all(s.pk in column.snapshots for column in columns)]
        results = side_by_side(
            [[column.snapshots[pk] for pk in shared] for column in columns], self.fewest_sessions
        )
        base = next((i for i, column in enumerate(columns) if column.variant.pk == self._reference), 0)
        return [
            Compared(column, result, None if i == base else gain(result, results[base]))
            for i, (column, result) in enumerate(zip(columns, results, strict=True))
        ]

    @property
    def left_out(self) -> list[tuple[str, str]]:
        """Each session that does not count in the comparison, and why."""
        unsolved = {
            session.name: f"{each.column.variant}: {reason}"
            for session in self.sessions
            for each in self.compared
            if (solution := each.column.solutions.get(session.pk))
            and not solution.job.is_active
            and (reason := unsolved_because(solution))
        }
        return [*unsolved.items(), *(self.compared[0].repeatability.left_out if self.compared else ())]

    @property
    def unreliable(self) -> list[tuple[str, str, str]]:
        """What is left out of the sessions that count: the session, a station or `eop`, and why."""
        return list(self.compared[0].repeatability.unreliable) if self.compared else []

    @property
    def station_names(self) -> list[str]:
        """The most often seen first."""
        counts = Counter(name for session in self.sessions for name in session.stations)
        return sorted(counts, key=lambda name: (-counts[name], name))


def _in_order_of_colour(variants: Sequence[Variant]) -> list[Variant]:
    """A Kalman filter takes the first colour and least squares the second, as on a solution's pages."""
    leading = [
        variant
        for estimator in USUAL
        for variant in [each for each in variants if each.settings.get("estimator") == estimator][:1]
    ]
    return list(dict.fromkeys([*leading, *variants]))


def unsolved_because(solution: Solution) -> str:
    if solution.status == Status.DONE:
        return ""
    return solution.job.error or f"Its solution is {solution.status}."


def snapshots_of(solutions: Sequence[Solution]) -> list[Snapshot]:
    """Of solutions that are done. A snapshot is stored when it is first needed."""
    stored = dict(StoredSnapshot.objects.filter(solution__in=solutions).values_list("solution", "content"))
    new = {each.pk: to_bytes(Snapshot.of(each.result())) for each in solutions if each.pk not in stored}
    rows = [StoredSnapshot(solution_id=pk, content=content) for pk, content in new.items()]
    StoredSnapshot.objects.bulk_create(rows, ignore_conflicts=True)
    stored |= new
    return [from_bytes(Snapshot, stored[solution.pk]) for solution in solutions]
