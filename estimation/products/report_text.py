"""The analysis report as plain text, in the order and with the headings of the IVS's."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from estimation.products.provenance import ascii_text
from estimation.products.report import Performance, Report

_WIDTH = 79
_RULE = ("", "-" * 41, "")
_PREFIXES = {"error": "UNRELIABLE: ", "warning": "", "info": ""}


def report_text(report: Report) -> str:
    total = report.total
    comments = [
        f"{paragraph}{f' ({comment.author})' * bool(comment.author and index == len(paragraphs) - 1)}"
        for comment in report.comments
        if (paragraphs := [line for line in comment.text.splitlines() if line.strip()])
        for index, paragraph in enumerate(paragraphs)
    ]
    lines = [
        f"       {ascii_text(report.title)}",
        *_wrapped(report.byline, "   ", "   "),
        *_remarks("Problems", [f"{_PREFIXES[each.severity]}{each.text}" for each in report.problems]),
        *_remarks("Parameterization comments", report.parameterisation),
        *_remarks("Other comments", [*comments, *report.notes]),
        *_RULE,
        "Session Statistics",
        "",
        f"  Observations: {total.correlated:8d} correlated (in database)",
        f"                {total.recoverable:8d} recoverable (usable)",
        f"                {total.used:8d} used",
        f"  Session fit:  {total.wrms_ps or 0:12.3f} ps",
        "",
        *(
            f"  {'' if i else 'Not used:':<14}{n:8d} {ascii_text(why)}"
            for i, (why, n) in enumerate(report.rejections)
        ),
        *(_remarks("Earth orientation", report.earth_orientation) if report.earth_orientation else ()),
        *_table("Station", report.stations, total),
        *_table("Source", report.sources, total),
        *_table("Baseline", report.baselines, total),
        "",
        "  Recoverable: has good fringes and a resolved delay, so that it could be used.",
        "  The totals count each observation once. The database does not hold the schedule,",
        "  so shares are of the correlated observations.",
    ]
    return "".join(f"{line.rstrip()}\n" for line in lines)


def _wrapped(text: str, first: str, later: str) -> list[str]:
    return textwrap.wrap(ascii_text(text), _WIDTH, initial_indent=first, subsequent_indent=later)


def _remarks(heading: str, texts: Iterable[str]) -> list[str]:
    lines = [line for text in texts for line in _wrapped(text, "  - ", "    ")]
    return ["", f"{heading}:{'' if lines else ' None.'}", *lines]


def _table(kind: str, rows: Sequence[Performance], total: Performance) -> Iterator[str]:
    def line(name: str, row: Performance) -> str:
        fit = "NOT USED" if row.wrms_ps is None else f"{row.wrms_ps:.1f}"
        counts = f"{row.correlated:11d} {row.recoverable:12d} {row.used:8d} {row.used_percent:8.1f}%"
        return f"  {ascii_text(name):<17}{counts} {fit:>9}{' *' * row.unreliable}"

    yield from (*_RULE, f"{kind} Performance", "")
    yield f"  {'':17}{'Correlated':>11} {'Recoverable':>12} {'Used':>8} {'% used':>9} {'WRMS (ps)':>9}"
    yield from (line(row.name, row) for row in rows)
    yield f"  {'-' * 70}"
    yield line(f"{kind} Total", total)
    if any(row.unreliable for row in rows):
        yield from ("", "  * Unreliable: see the problems above.")
