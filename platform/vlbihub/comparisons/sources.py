"""The series that a comparison has at each station, by name and with their values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from estimation.findings import Finding
from estimation.series.colocation import Weather
from estimation.series.sampling import EMPTY, joined, longest_step_s
from estimation.session.solution import StationResult
from estimation.timeseries import Series
from vlbihub.comparisons.models import Comparison
from vlbihub.core.staleness import digest
from vlbihub.external.models import ExternalSeries
from vlbihub.external.sites import instruments, on_station_terms
from vlbihub.solutions.models import Solution

QUANTITIES = {
    "zwd_mm": "Zenith wet delay",
    "north_gradient_mm": "North gradient",
    "east_gradient_mm": "East gradient",
}
VLBI = "vlbi"


@dataclass(frozen=True)
class Source:
    """One technique's or one solution's series at a station."""

    key: str
    """For addresses. It stays the same when a session is reprocessed."""
    name: str
    technique: str
    series: Mapping[str, Series]
    max_gap_s: Mapping[str, float]
    notes: tuple[str, ...] = ()
    product: str = ""
    """What it has in common with its like at other stations: a file's label, or a solution's settings."""
    estimator: str = ""
    basis: Mapping[int, str] = field(default_factory=dict)
    """By session: a digest of all that its solution rests on, but for the estimator."""
    findings: tuple[tuple[Solution, Finding], ...] = ()
    """The errors and warnings that its solutions have on the station."""


@dataclass(frozen=True)
class Contents:
    """Stands for a comparison in caches: equal only while it shows the same data."""

    pk: int
    fingerprint: str
    comparison: Comparison = field(compare=False)

    @classmethod
    def of(cls, comparison: Comparison) -> "Contents":
        # Deleting a session takes solutions away without a refresh.
        return cls(comparison.pk, f"{comparison.fingerprint} {comparison.solutions.count()}", comparison)


def series_name(key: str, group: Sequence[Solution]) -> str:
    """Of one of the `variants`."""
    estimator = group[0].estimator.upper()
    if key != group[0].estimator:
        return f"{estimator} ({group[0].label})"
    return f"{estimator} of record" if all(one.is_of_record for one in group) else estimator


def variants(solutions: Iterable[Solution]) -> dict[str, list[Solution]]:
    """Solutions by their settings, each group in the order of its sessions.

    The first groups have an estimator's name as their key. They hold the settings of each session's solution
    of record, and where there is none the default ones. The very first is the one that is judged.
    """
    in_time = sorted(solutions, key=lambda one: one.session.start)
    records = {one.session_id: one for one in in_time if one.is_of_record}
    groups: dict[str, list[Solution]] = {}
    for one in in_time:
        record = records.get(one.session_id)
        holds = one.has_settings_of(record) if record else one.label == "default"
        groups.setdefault(one.estimator + ("" if holds else f"-{digest(one.settings)[:6]}"), []).append(one)

    def rank(key: str) -> tuple[int, bool, str, str]:
        first, is_trial = groups[key][0], "-" in key
        return (
            -sum(one.is_of_record for one in groups[key]),
            is_trial,
            first.label * is_trial,
            first.estimator,
        )

    return {key: groups[key] for key in sorted(groups, key=rank)}


@lru_cache(maxsize=4)
def sources_at(contents: Contents, station: str) -> tuple[Source, ...]:
    """VLBI first, then the others in the order in which they are preferred as a reference."""
    solutions = (
        contents.comparison.solutions.with_record_mark().select_related("session").defer("session__network")
    )
    found, results = [], []
    for key, group in variants(solutions).items():
        if parts := [part for solution in group if (part := _stations(solution, solution.key).get(station))]:
            series = {name: joined(part.series.get(name, EMPTY) for part in parts) for name in QUANTITIES}
            first = group[0]
            source = Source(
                key,
                series_name(key, group),
                VLBI,
                series,
                _gaps(series),
                product=digest(first.settings | {"estimator": ""}),
                estimator=first.estimator,
                basis={one.session_id: digest(one.basis) for one in group},
                findings=tuple((one, finding) for one in group for finding in one.concerns(station)),
            )
            found.append(source)
            results += parts
    rows = contents.comparison.external_series.filter(stations__contains=[station]).select_related("file")
    return (*found, *_external(rows, station, _weather(results)))


@lru_cache(maxsize=100)
def _stations(solution: Solution, key: str) -> dict[str, StationResult]:
    """Far smaller than whole results, so that those of a campaign fit in the cache."""
    return {station.name: station for station in solution.result().stations}


def _weather(results: list[StationResult]) -> Weather | None:
    if not results:
        return None
    pressure_hpa, temperature_c = (
        joined(result.series.get(name, EMPTY) for result in results)
        for name in ("pressure_hpa", "temperature_c")
    )
    return Weather("the VLBI station", results[0].position_m, pressure_hpa, temperature_c)


def _external(rows: Iterable[ExternalSeries], station: str, vlbi: Weather | None) -> list[Source]:
    colocated = instruments(rows)
    found = []
    for one, (everything, notes) in zip(colocated, on_station_terms(colocated, vlbi), strict=True):
        series = {name: everything.get(name, EMPTY) for name in QUANTITIES}
        key = f"{one.technique}-{digest([one.label, one.code])[:6]}"
        found.append(
            Source(key, one.name_at(station), one.technique, series, _gaps(series), tuple(notes), one.label)
        )
    return found


def _gaps(series: Mapping[str, Series]) -> dict[str, float]:
    return {name: longest_step_s(one.epoch) for name, one in series.items()}
