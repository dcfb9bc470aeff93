"""What the benchmarks share: the real data, and a stopwatch."""

import os
import time
from collections.abc import Callable, Mapping
from pathlib import Path

from threadpoolctl import threadpool_limits


def real_data() -> Path:
    folder = Path(os.environ.get("VLBIHUB_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        raise SystemExit(f"No real data at {folder}; set VLBIHUB_TEST_DATA.")
    return folder


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU time of several runs on one thread."""
    times = []
    with threadpool_limits(1):
        for _ in range(repeats):
            start = time.process_time()
            work()
            times.append(time.process_time() - start)
    return min(times)


def show(figures: Mapping[str, float]) -> None:
    for name, value in figures.items():
        print(f"{name:<64} {value:>12.5g}", flush=True)
