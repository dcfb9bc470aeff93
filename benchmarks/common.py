"""What the benchmarks share: a stopwatch, and the form of their output."""

import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from threadpoolctl import threadpool_limits

# A child inherits the peak memory of the process that starts it, so a small one stands between.
_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
"""


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU time of several runs on one thread."""
    times = []
    with threadpool_limits(1):
        for _ in range(repeats):
            start = time.process_time()
            work()
            times.append(time.process_time() - start)
    return min(times)


def solve_command(
    session: Path, *options: str, environment: Mapping[str, str] | None = None
) -> tuple[float, float]:
    """CPU seconds and peak megabytes of `vlbihub solve`, start-up and output files included."""
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "vlbihub", "solve", str(session), "--out", folder, *options]
        printed = subprocess.check_output(
            [sys.executable, "-c", _MEASURE, *command], env=environment, text=True
        )
    seconds, megabytes = map(float, printed.split())
    return seconds, megabytes


def show(figures: Mapping[str, float]) -> None:
    for name, value in figures.items():
        print(f"{name:<64} {value:>12.5g}", flush=True)
