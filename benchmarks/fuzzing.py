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
from harness import reference_files
from harness.vgosdb import tar_bytes, zip_bytes
from tests.estimation import test_damaged_input as others
from tests.estimation.formats import test_bad_sessions as sessions
from tests.estimation.formats import test_troposphere as troposphere
from tests.estimation.frames import test_files as frames
from tests.estimation.reference import test_files as reference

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
    for name, test, arguments in _groups(random.Random(seed)):
        n_cases, places = 0, set()
        deadline = time.process_time() + seconds_each
        while time.process_time() < deadline:
            n_cases += 1
            if fault := _fault_of(test.hypothesis.inner_test, given := arguments()):
                n_faults += 1
                if (place := traceback.extract_tb(fault.__traceback__)[-1][:2]) not in places:
                    places.add(place)
                    print(f"{name}: {given[-1]!r}", *traceback.format_exception(fault), file=sys.stderr)
        figures[f"{name}: damaged files"] = n_cases
    return figures | {
        "all damaged files": sum(figures.values()),
        "tracebacks, hangs and wrong numbers": n_faults,
    }


def _groups(chance: random.Random) -> Iterator[tuple[str, Any, Callable[[], tuple[object, ...]]]]:
    """A property test, and what draws its arguments."""
    pick, catalogues = chance.choice, reference_files.one_of_each(reference_files.new_year_session())

    def scrap() -> bytes:
        return pick(_SCRAPS) if chance.random() < 0.8 else chance.randbytes(chance.randint(1, 8))

    def damage() -> list[tuple[float, bytes, int | None]]:
        lengths = (None, None, None, None, 0, 0, 1, 1, 81, 10**9)
        return [(chance.random(), scrap(), pick(lengths)) for _ in range(pick((1, 1, 2, 4)))]

    def edits() -> list[tuple[int, int, bytes]]:
        return [(chance.randrange(1000), chance.randrange(9), scrap()) for _ in range(pick((1, 1, 2, 3)))]

    def among(choices: Any) -> Callable[[], tuple[object, ...]]:
        return lambda: (pick(choices), damage())

    def alone() -> tuple[object, ...]:
        return (damage(),)

    yield "NGS", others.test_damage_to_ngs_cards_changes_no_delay_that_it_did_not_touch, alone
    yield "vgosDB", sessions.test_a_damaged_file_within_a_vgosdb, among(range(1000))
    yield "archives", sessions.test_a_damaged_archive_never_gives_other_numbers, among((tar_bytes, zip_bytes))
    yield (
        "compression",
        others.test_a_damaged_compressed_file_never_gives_other_text,
        among(others.WITH_A_CHECKSUM),
    )
    yield "workbooks", others.test_a_damaged_part_of_a_workbook, among(range(1000))
    yield (
        "troposphere and tables",
        troposphere.test_damage_gives_a_message_or_tidy_series,
        lambda: (pick(troposphere.SAMPLES), edits()),
    )
    yield (
        "coordinates, SINEX and loading",
        frames.test_damaged_files_are_used_or_refused,
        among(frames.SAMPLES),
    )
    yield (
        "reference files",
        reference.test_damage_never_gives_a_traceback,
        lambda: (catalogues, pick(list(KINDS)), damage()),
    )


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
