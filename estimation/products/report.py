"""The analysis report of a solution, with the parts that the IVS's have. A page and a text show it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Bools, Ints, Texts
from estimation.epochs import iso_text
from estimation.filters.estimators import ESTIMATORS
from estimation.findings import EOP, Finding
from estimation.formats.sessions import rules
from estimation.products.producer import Producer
from estimation.products.provenance import PREDICTED_EOP, TIED_EOP, software
from estimation.session.resolving.records import UNRESOLVED_REASONS
from estimation.session.solution import Residuals, Solution

_UNRECOVERABLE = (
    *(rules.UNREADABLE_DELAY, rules.NO_SIGMA, rules.NO_SPACING, rules.NO_IONOSPHERE, rules.FLAGGED_UNUSABLE),
    *(rules.BAD_FRINGES, rules.NO_S_BAND, *UNRESOLVED_REASONS),
)
"""How the reasons begin that no analyst's decision could overcome."""
_EOP_LINES = (
    ("x pole", "mas", 3),
    ("y pole", "mas", 3),
    ("UT1-UTC", "ms", 4),
    ("dX", "mas", 3),
    ("dY", "mas", 3),
)
_BREAK_ORIGINS = {"file": "as the database has it", "detected": "found by the editing", "user": "set by hand"}


@dataclass(frozen=True)
class Comment:
    author: str
    text: str


@dataclass(frozen=True)
class Performance:
    """Of the session, or of one of its stations, sources or baselines."""

    name: str
    correlated: int
    recoverable: int
    used: int
    wrms_ps: float | None
    unreliable: bool = False

    @property
    def used_percent(self) -> float:
        return 100 * self.used / self.correlated


@dataclass(frozen=True)
class Report:
    title: str
    byline: str
    problems: tuple[Finding, ...]
    parameterisation: tuple[str, ...]
    notes: tuple[str, ...]
    comments: tuple[Comment, ...]
    total: Performance
    rejections: tuple[tuple[str, int], ...]
    """Each reason with its count, the commonest first."""
    earth_orientation: tuple[str, ...]
    stations: tuple[Performance, ...]
    sources: tuple[Performance, ...]
    baselines: tuple[Performance, ...]


def analysis_report(
    solution: Solution, producer: Producer | None = None, comments: Sequence[Comment] = ()
) -> Report:
    producer, residuals = producer or Producer(), solution.residuals
    reasons, reason, counts = np.unique(residuals.reason, return_inverse=True, return_counts=True)
    recoverable = ~np.array([text.startswith(_UNRECOVERABLE) for text in reasons.tolist()])[reason]
    stations, ends = np.unique(residuals.station, return_inverse=True)
    ends = ends.reshape(-1, 2)
    pairs, baseline = np.unique(ends.min(axis=1) * len(stations) + ends.max(axis=1), return_inverse=True)
    baselines = np.array(["-".join(stations[list(divmod(pair, len(stations)))]) for pair in pairs.tolist()])

    def table(names: Texts, member: Ints) -> tuple[Performance, ...]:
        return tuple(_performances(solution, names, member.reshape(len(reason), -1), recoverable))

    by_station, said = table(stations, ends), {finding.text for finding in solution.findings}
    rejections = Counter[str]()
    for text, count in zip(reasons.tolist(), counts.tolist(), strict=True):
        if text:
            rejections[re.sub(r" of [\d.,]+ sigma", "", text)] += count
    return Report(
        title=f"Analysis Report for {solution.session_code or solution.session} (${solution.session})",
        byline=_byline(solution, producer),
        problems=tuple(_problems(solution, by_station)),
        parameterisation=tuple(_parameterisation(solution)),
        notes=(
            *(finding.text for finding in solution.findings if finding.severity == "info"),
            *(notice for notice in solution.notices if notice not in said),
        ),
        comments=tuple(comments),
        total=table(np.array(["Total"]), np.zeros(len(reason), dtype=int))[0],
        rejections=tuple(rejections.most_common()),
        earth_orientation=tuple(_earth_orientation(solution)),
        stations=by_station,
        sources=table(*np.unique(residuals.source, return_inverse=True)),
        baselines=table(baselines, baseline),
    )


def _byline(solution: Solution, producer: Producer) -> str:
    identifiers, analyst = solution.identifiers, ", ".join(filter(None, [producer.contact, producer.agency]))
    version = f", from version {identifiers.database_version} of its database" * bool(
        identifiers.database_version
    )
    return (
        f"{f'{identifiers.session_type} session' if identifiers.session_type else 'Session'} from "
        f"{_minute(solution.start)} to {_minute(solution.end)} UTC. Analysed by {analyst} with {software()}"
        f"{version}, as solution {producer.series}."
    )


def _minute(epoch: np.datetime64) -> str:
    return iso_text(epoch)[:16].replace("T", " ")


def _performances(
    solution: Solution, names: Texts, member: Ints, recoverable: Bools
) -> Iterator[Performance]:
    """`member` is (n, 1) or (n, 2): the rows of the table that each observation counts in."""
    residuals: Residuals = solution.residuals
    weight = np.where(residuals.used, residuals.sigma_ps, np.inf) ** -2.0
    square = weight * np.where(residuals.used, residuals.residual_ps, 0) ** 2
    sums = (
        np.bincount(member.ravel(), np.repeat(each, member.shape[1]), len(names)).tolist()
        for each in (np.ones(len(weight)), recoverable, residuals.used, weight, square)
    )
    for name, total, usable, used, weights, squares in zip(names.tolist(), *sums, strict=True):
        wrms_ps = (squares / weights) ** 0.5 if weights else None
        yield Performance(name, int(total), int(usable), int(used), wrms_ps, name in solution.unreliable)


def _problems(solution: Solution, stations: Sequence[Performance]) -> Iterator[Finding]:
    said = " ".join(finding.text for finding in solution.findings)
    for reason in solution.poor_because:
        if reason not in said:
            yield Finding("error", "session", f"The solution is poor. {reason}")
    yield from (finding for finding in solution.findings if finding.severity != "info")
    if dropped := solution.identifiers.dropped_stations:
        yield Finding("info", "session", f"Scheduled, but did not take part: {', '.join(dropped)}.")
    for each in stations:
        if not each.used:
            text = (
                f"None of the {each.correlated:,} observations of {each.name} is used; {each.recoverable:,} "
                "are usable."
            )
            yield Finding("info", each.name, text)
    for found in solution.clock_breaks:
        text = (
            f"{found.station} has a clock break of {found.size_ns:.2f} ± {found.sigma_ns:.2f} ns at "
            f"{_minute(found.epoch)} UTC, {_BREAK_ORIGINS[found.origin]}."
        )
        yield Finding("info", found.station, text)


def _parameterisation(solution: Solution) -> Iterator[str]:
    yield (
        f"Solved by {ESTIMATORS[solution.estimator].phrase}, with {solution.reference_clock} as the "
        "reference clock."
    )
    if datum := [station.name for station in solution.stations if station.in_datum]:
        yield f"The datum rests on {', '.join(datum)}."
    among_problems = [(found.station, iso_text(found.epoch)) for found in solution.clock_breaks]
    for decision in solution.decisions:
        if not any(decision.subject == name and epoch in decision.text for name, epoch in among_problems):
            yield f"{decision.subject}: {decision.text}"


def _earth_orientation(solution: Solution) -> Iterator[str]:
    if EOP in solution.unreliable:
        yield "Left out: it is unreliable."
        return
    values = zip(_EOP_LINES, solution.eop.value.tolist(), solution.eop.sigma.tolist(), strict=True)
    for (name, unit, decimals), value, sigma in values:
        if sigma > 0 and np.isfinite(value):
            yield (
                f"{name} = {value:.{decimals}f} ± {sigma:.{decimals}f} {unit} at {_minute(solution.epoch)} "
                "UTC"
            )
    if solution.eop_predicted:
        yield PREDICTED_EOP
    if solution.eop.tied_to_iers:
        yield TIED_EOP
