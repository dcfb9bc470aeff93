"""What the benchmarks share: a stopwatch, and the form of their output."""

import time
from collections.abc import Callable, Mapping

from threadpoolctl import threadpool_limits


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
