"""A longer run of the parsers' property tests, with damage spread evenly over each file.

A number as argument is the seed; a second one is the CPU seconds spent on each group of parsers.
"""

import random
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from typing import Any

from benchmarks.common import show
from estimation.reference.kinds import KINDS
from harness import damage_checks as checks
from harness import survey_files
from harness.producer_files import LOADS
from harness.vgosdb import tar_bytes, zip_bytes

_HANG_S = 10
_SCRAPS = (
    *(b"", b"\n", b"*", b"-", b"9", b"0", b" ", b".", b",", b":", b'"', b"e99", b"e308", b"nan", b"inf"),
    *(b"9" * 30, b"$END", b"\xff" * 4, b"\x7f\xf0", bytes(4), bytes(3) + b"\x01", "٣²".encode()),
)


class _Hang(BaseException):
    """No parser's `except Exception` catches it."""


def run(seed: int = 0, seconds_each: float = 15) -> dict[str, float]:
    signal.signal(signal.SIGVTALRM, _interrupt)
    figures, n_faults = {}, 0
    for name, check, arguments in _groups(random.Random(seed)):
        n_cases, places = 0, set()
        deadline = time.process_time() + seconds_each
        while time.process_time() < deadline:
            n_cases += 1
            if fault := _fault_of(check, given := arguments()):
                n_faults += 1
                if (place := traceback.extract_tb(fault.__traceback__)[-1][:2]) not in places:
                    places.add(place)
                    print(
                        f"{name}: {str(given[0])[:40]}, {given[-1]!r}",
                        *traceback.format_exception(fault),
                        file=sys.stderr,
                    )
        figures[f"{name}: damaged files"] = n_cases
    return figures | {
        "all damaged files": sum(figures.values()),
        "tracebacks, hangs and wrong numbers": n_faults,
    }


def _groups(
    chance: random.Random,
) -> Iterator[tuple[str, Callable[..., None], Callable[[], tuple[object, ...]]]]:
    """A check, and what draws its arguments."""
    pick = chance.choice

    def scrap() -> bytes:
        return pick(_SCRAPS) if chance.random() < 0.8 else chance.randbytes(chance.randint(1, 8))

    def damage() -> list[tuple[float, bytes, int | None]]:
        lengths = (None, None, None, None, 0, 0, 1, 1, 81, 10**9)
        return [(chance.random(), scrap(), pick(lengths)) for _ in range(pick((1, 1, 2, 4)))]

    def among(choices: Any) -> Callable[[], tuple[object, ...]]:
        return lambda: (pick(choices), damage())

    yield "NGS", checks.ngs_cards, lambda: (damage(),)
    yield "vgosDB", checks.file_within_a_vgosdb, among(range(1000))
    yield "archives", checks.session_archive, among((tar_bytes, zip_bytes))
    yield "compression", checks.compressed_file, among(checks.WITH_A_CHECKSUM)
    yield "workbooks", checks.part_of_a_workbook, among(range(1000))
    yield "troposphere and tables", checks.troposphere_file, among(checks.TROPOSPHERE_SAMPLES)
    texts = [name for name in checks.PRODUCERS if "cloudnet" not in name]
    yield "GNSS programs, weather and rays", checks.producers_file, among(texts)
    yield "Cloudnet", checks.producers_file, among(("cloudnet", "cloudnet_classic"))
    yield "loading services", checks.producers_loading, among(list(LOADS))
    yield "coordinates, SINEX and loading", checks.frame_input, among(checks.FRAME_SAMPLES)
    yield "reference files", checks.reference_file, among(list(KINDS))
    yield "gravity surveys and models", survey_files.survey_file, among(survey_files.FORMATS)


def _fault_of(check: Callable[..., None], arguments: tuple[object, ...]) -> BaseException | None:
    signal.setitimer(signal.ITIMER_VIRTUAL, _HANG_S)
    try:
        check(*arguments)
    except (Exception, _Hang) as fault:
        return fault
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return None


def _interrupt(*_: object) -> None:
    raise _Hang


if __name__ == "__main__":
    show(run(*map(int, sys.argv[1:])))
