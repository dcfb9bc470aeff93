"""A comparison's numbers as CSV."""

from collections.abc import Iterable
from dataclasses import asdict, fields

from estimation.epochs import iso_texts
from estimation.formats.table.writer import csv_text, decimal_cells
from estimation.series.comparison import Statistics
from vlbihub.comparisons.results import Result, StationSummary


def values_csv(result: Result | None) -> str:
    """One row for each epoch of the reference, with every shown series interpolated to it."""
    if result is None:
        return csv_text(["station", "epoch"], [])
    reference = result.reference_values
    columns = {f"{result.reference.source.name} (mm)": reference.value}
    for row in result.compared:
        if row.differences:
            columns[f"{row.source.name} (mm)"] = reference.value + row.differences.value
            columns[f"{row.source.name} minus reference (mm)"] = row.differences.value
    cells = zip(
        iso_texts(reference.epoch).tolist(), *(decimal_cells(c, 3) for c in columns.values()), strict=True
    )
    return csv_text(["station", "epoch", *columns], ((result.view.station, *row) for row in cells))


def statistics_csv(summaries: Iterable[StationSummary]) -> str:
    names = [field.name for field in fields(Statistics)]
    rows = []
    for summary in summaries:
        gains = {gain.better: gain.improvement for gain in summary.gains}
        for name, found in summary.statistics:
            gain = (gains[name].percent, gains[name].sigma_percent) if name in gains else (None, None)
            numbers = (
                None if value is None else round(value, 4) for value in (*asdict(found).values(), *gain)
            )
            rows.append((summary.station, name, summary.reference, *numbers))
    return csv_text(
        ["station", "series", "reference", *names, "improvement_percent", "improvement_sigma_percent"], rows
    )
