"""How soon each stated limit refuses, with files of their full size."""

import gzip
import tarfile
import time
from collections.abc import Callable

from benchmarks.common import show
from estimation import InputError, Settings, solve
from estimation.formats.sessions.reading import read_session_bytes
from estimation.series.reading import read_troposphere
from harness.simulated import small_ngs, small_session
from harness.vgosdb import tar_bytes, zip_bytes

_MEGABYTE_OF_BLANKS = gzip.compress(b" " * 2**20)


def run() -> dict[str, float]:
    cards = small_ngs(stations=3, hours=1)
    last_observation = b"".join(cards.splitlines(keepends=True)[-7:])
    many_files = {f"session/{number}.nc": b"" for number in range(20_001)}
    huge_member = tarfile.TarInfo("session/Head.nc")
    huge_member.size = 3 * 2**30
    sessions = {
        "a compressed file over 1 GB": gzip.compress(cards) + _MEGABYTE_OF_BLANKS * 1025,
        "an archive over 2 GB": gzip.compress(huge_member.tobuf()) + _MEGABYTE_OF_BLANKS * 3072,
        "a tar of over 20,000 files": tar_bytes(many_files),
        "a zip of over 20,000 files": zip_bytes(many_files),
        "over 1,000,000 observations": gzip.compress(cards) + gzip.compress(last_observation * 1000) * 1000,
    }
    figures = {
        f"{name} (s)": _refusal_s(lambda data=data: read_session_bytes(data, "large"))
        for name, data in sessions.items()
    }
    figures["a table over 256 MB (s)"] = _refusal_s(lambda: read_troposphere(_MEGABYTE_OF_BLANKS * 257, {}))
    many_sources = small_session(stations=12, sources=1000, scan_interval_s=30)
    stochastic = Settings.build("published")
    figures["over 1,500 varying parameters (s)"] = _refusal_s(lambda: solve(many_sources, stochastic))
    return figures


def _refusal_s(work: Callable[[], object]) -> float:
    started = time.process_time()
    try:
        work()
    except InputError as error:
        if "limit" not in str(error):
            raise
        return time.process_time() - started
    raise RuntimeError("It was not refused.")


if __name__ == "__main__":
    show(run())
