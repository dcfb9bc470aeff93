"""A stream's scans as series by station."""

from collections.abc import Iterable
from datetime import datetime
from itertools import repeat

import numpy as np

from estimation.epochs import iso_texts
from estimation.formats.table.writer import csv_text
from estimation.timeseries import Series
from vlbihub.realtime.models import Stream


def by_station(scans: Iterable[tuple[datetime, dict[str, list[float]]]]) -> dict[str, Series]:
    """From each scan's epoch and its values and sigmas by station, in order of time."""
    gathered: dict[str, dict[datetime, list[float]]] = {}
    for epoch, estimates in scans:
        for name, estimate in estimates.items():
            gathered.setdefault(name, {})[epoch.replace(tzinfo=None)] = estimate
    return {
        name: Series(np.array(list(estimates), "datetime64[ns]"), *np.array(list(estimates.values())).T)
        for name, estimates in sorted(gathered.items())
    }


def zwd_csv(stream: Stream) -> str:
    rows = (
        row
        for name, series in by_station(stream.scans.values_list("epoch", "zwd_mm")).items()
        for row in zip(
            repeat(name), iso_texts(series.epoch).tolist(), series.value.tolist(), series.sigma.tolist()
        )
    )
    return csv_text(["station", "epoch", "zwd_mm", "sigma_mm"], rows)
