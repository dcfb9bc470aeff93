"""Files that give a project something to solve, compare and reprocess."""

import os
from datetime import datetime

import numpy as np

from estimation.epochs import iso_texts
from harness.simulated import small_ngs, small_simulation

JANUARY, JUNE = datetime(2020, 1, 6), datetime(2020, 6, 1)


def short_ngs(start=JANUARY):
    return small_ngs(start=start, hours=8)


def station_names():
    return [station.name for station in small_simulation(start=JANUARY, hours=8).session.stations]


def wet_delay_table(station):
    """Overlaps the session of January."""
    epochs = iso_texts(np.datetime64(JANUARY, "ns") + np.arange(49) * np.timedelta64(10, "m"))
    rows = (f"{station},{epoch},{120 + 5 * np.sin(index / 5):.2f}" for index, epoch in enumerate(epochs))
    return "\n".join(["station,epoch,zwd_mm", *rows]).encode()


def loading_table(station, up_mm=15.0):
    """Covers the session of January, and not that of June."""
    rows = (f"{station},2020-01-{day:02}T00:00:00Z,{up_mm},0,0" for day in range(1, 12))
    return "\n".join(["# Atmospheric loading", "station,epoch,up_mm,east_mm,north_mm", *rows]).encode()


def drop(folder, name, content):
    """Put a file in a watched folder, as if it had been there for a while."""
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    earlier = path.stat().st_mtime - 60
    os.utime(path, (earlier, earlier))
    return path
