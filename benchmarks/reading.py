"""Reading a session, beside merely decompressing its file with the standard library."""

import gzip
from functools import partial

from benchmarks.common import best_seconds, show
from estimation.formats.sessions.reading import read_session
from harness.data import real_data

_FILES = {"14MAY06XA (vgosDB)": "vgosdb/14MAY06XA.tgz", "19JAN24XE (NGS)": "ngs-2019/19JAN24XE.ngs.gz"}


def run() -> dict[str, float]:
    figures = {}
    for label, name in _FILES.items():
        path = real_data() / name
        read_s = best_seconds(partial(read_session, path))
        figures[f"{label}: reading (s)"] = read_s
        figures[f"{label}: reading over gunzip alone"] = read_s / best_seconds(
            partial(gzip.decompress, path.read_bytes())
        )
    return figures


if __name__ == "__main__":
    show(run())
