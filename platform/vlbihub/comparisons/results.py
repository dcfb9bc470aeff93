"""What a view of a comparison comes to: the differences and their statistics, from all values in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from estimation.epochs import from_datetime
from estimation.filters.estimators import LEAST_SQUARES
from estimation.findings import Finding, ranked
from estimation.series.comparison import Improvement, Statistics, difference, improvement, statistics
from estimation.series.sampling import between
from estimation.timeseries import Series
from vlbihub.comparisons.sources import VLBI, Contents, Source, sources_at
from vlbihub.solutions.models import Solution

_ALWAYS_FINE_MM, _NEVER_FINE_MM = 4.0, 25.0
_NOTABLE_RATIO, _DISAGREEING_RATIO = 1.5, 2.0
_RISING_CONCERN = ("", "good", "warn", "bad")


@dataclass(frozen=True)
class View:
    """Everything in a comparison's address that bears on its numbers. What is left empty gets a default."""

    station: str = ""
    quantity: str = "zwd_mm"
    reference: str = ""
    series: tuple[str, ...] = ()
    start: np.datetime64 | None = None
    end: np.datetime64 | None = None
    max_gap_s: float | None = None


@dataclass(frozen=True)
class Row:
    """A source within the view. The reference and the hidden ones have no differences."""

    source: Source
    colour_index: int
    values: Series
    """With one more value on either side of the view, so that lines run to the edge."""
    max_gap_s: float
    is_reference: bool
    shown: bool
    differences: Series | None = None
    """At every epoch of the reference; NaN where there is none."""
    statistics: Statistics | None = None


@dataclass(frozen=True)
class Gain:
    """A filter's solution against the least-squares one with the same settings."""

    better: str
    baseline: str
    improvement: Improvement

    @property
    def is_significant(self) -> bool:
        return abs(self.improvement.percent) > 2 * self.improvement.sigma_percent


@dataclass(frozen=True)
class Result:
    view: View
    start: np.datetime64
    end: np.datetime64
    rows: tuple[Row, ...]
    reference: Row
    reference_values: Series
    gains: tuple[Gain, ...]
    unusable: tuple[Source, ...]
    """Those that gave no wet delay, for the reason in their notes."""
    unlike: tuple[tuple[str, str], ...] = ()
    """The names of a filter's and a least-squares series that differ in more than the estimator."""

    @property
    def findings(self) -> list[tuple[Solution, Finding]]:
        """Of the first VLBI series, which is the one that is judged."""
        return next((list(row.source.findings) for row in self.rows if row.source.technique == VLBI), [])

    @property
    def compared(self) -> list[Row]:
        return [row for row in self.rows if row.statistics]

    @property
    def reference_sigma_mm(self) -> float | None:
        sigmas = self.reference_values.sigma[np.isfinite(self.reference_values.sigma)]
        return float(sigmas.mean()) if len(sigmas) else None


@dataclass(frozen=True)
class StationSummary:
    station: str
    reference: str
    statistics: tuple[tuple[str, Statistics], ...]
    """By the name of the series. The first one is judged."""
    gains: tuple[Gain, ...]
    has_external: bool
    findings: tuple[Finding, ...] = ()
    tone: str = ""

    @property
    def rms_mm(self) -> float:
        return self.statistics[0][1].rms_mm


@lru_cache(maxsize=4)
def result_of(contents: Contents, view: View) -> Result | None:
    """None if the station has no series of this quantity. Unknown stations and keys fall back on defaults."""
    comparison = contents.comparison
    if not comparison.stations:
        return None
    view = view if view.station in comparison.stations else replace(view, station=comparison.stations[0])
    first, last = from_datetime(comparison.start), from_datetime(comparison.end)
    start, end = view.start or first, view.end or last
    # A station's sources are the same whatever the view, and so are their colours.
    sources = {
        index: source
        for index, source in enumerate(sources_at(contents, view.station))
        if len(between(source.series[view.quantity], first, last, margin=1).epoch)
    }
    if not sources:
        return None
    chosen = _reference(list(sources.values()), view, first, last)
    reference_values = between(chosen.series[view.quantity], max(start, first), min(end, last))
    wanted = {source.key for source in sources.values() if source.key in view.series}
    rows = []
    for index, source in sources.items():
        values = between(source.series[view.quantity], start, end, margin=1)
        max_gap_s = source.max_gap_s[view.quantity] if view.max_gap_s is None else view.max_gap_s
        shown = source is chosen or source.key in wanted or not wanted
        row = Row(source, index, values, max_gap_s, source is chosen, shown)
        if shown and not row.is_reference:
            differences = difference(values, reference_values, max_gap_s)
            row = replace(row, differences=differences, statistics=statistics(differences, reference_values))
        rows.append(row)
    reference = next(row for row in rows if row.is_reference)
    everything = sources_at(contents, view.station)
    unusable = tuple(one for one in everything if one.notes and not len(one.series["zwd_mm"].epoch))
    gains, unlike = _gains(rows)
    return Result(view, start, end, tuple(rows), reference, reference_values, gains, unusable, unlike)


def _reference(sources: Sequence[Source], view: View, first: np.datetime64, last: np.datetime64) -> Source:
    """The one asked for, or else the first external one that has values in the span."""

    def rank(source: Source) -> tuple[bool, bool, bool]:
        is_empty = not len(between(source.series[view.quantity], first, last).epoch)
        return view.reference not in (source.key, source.product), is_empty, source.technique == VLBI

    return min(sources, key=rank)


def _gains(rows: Sequence[Row]) -> tuple[tuple[Gain, ...], tuple[tuple[str, str], ...]]:
    """The gains, and the pairs that have none because other edits or reference data would count as one."""
    baselines = [row for row in rows if row.source.estimator == LEAST_SQUARES.name]
    gains, unlike = [], []
    for row in rows:
        if row.source.estimator in ("", LEAST_SQUARES.name) or not row.differences:
            continue
        twin = next((other for other in baselines if _is_alike(row.source, other.source)), None)
        if twin and twin.differences and (found := improvement(row.differences, twin.differences)):
            gains.append(Gain(row.source.name, twin.source.name, found))
        elif not twin:
            named_alike = (other.source for other in baselines if other.source.product == row.source.product)
            unlike += [(row.source.name, other.name) for other in named_alike]
    return tuple(gains), tuple(unlike)


def _is_alike(one: Source, other: Source) -> bool:
    shared = one.basis.keys() & other.basis.keys()
    return bool(shared) and all(one.basis[session] == other.basis[session] for session in shared)


def network(contents: Contents, view: View) -> tuple[StationSummary, ...]:
    """Every station over the whole span, against the view's reference or its like wherever that exists."""
    here = result_of(contents, view) if view.reference else None
    source = here.reference.source if here else None
    reference = "" if source is None else source.key if source.technique == VLBI else source.product
    return _network(contents, View(quantity=view.quantity, reference=reference, max_gap_s=view.max_gap_s))


@lru_cache(maxsize=32)
def _network(contents: Contents, view: View) -> tuple[StationSummary, ...]:
    summaries = []
    for station in sorted(contents.comparison.stations):
        if (result := result_of(contents, replace(view, station=station))) and result.compared:
            found = tuple((row.source.name, row.statistics) for row in result.rows if row.statistics)
            external = any(row.source.technique != VLBI for row in (result.reference, *result.compared))
            findings = ranked(finding for _, finding in result.findings)
            reference = result.reference.source.name
            summaries.append(StationSummary(station, reference, found, result.gains, external, findings))
    judged_mm = [summary.rms_mm for summary in summaries if summary.has_external]
    median_mm, scale = float(np.median(judged_mm or [0])), 1.0 if view.quantity == "zwd_mm" else 0.1
    return tuple(replace(summary, tone=_tone(summary, median_mm, scale)) for summary in summaries)


def worst(summaries: Sequence[StationSummary]) -> StationSummary | None:
    """The station that most needs a look: by its tone, and then by its RMS."""
    return max(summaries, key=lambda one: (_RISING_CONCERN.index(one.tone), one.rms_mm), default=None)


def _tone(summary: StationSummary, median_mm: float, scale: float) -> str:
    """Against the other stations, but within limits that hold for any network. Gradients scale those down."""
    if any(finding.severity == "error" for finding in summary.findings):
        return "bad"
    if not summary.has_external:
        return ""
    rms_mm = summary.rms_mm
    if rms_mm <= _ALWAYS_FINE_MM * scale:
        return "good"
    if rms_mm > min(_DISAGREEING_RATIO * median_mm, _NEVER_FINE_MM * scale):
        return "bad"
    return "warn" if rms_mm > _NOTABLE_RATIO * median_mm else "good"
