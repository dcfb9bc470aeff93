"""This checkout's speed beside release 1.0.0, which it takes from git. Both run on the same packages."""

import os
import subprocess
import sys
import tarfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psutil
import psycopg

from benchmarks.common import show, solve_command
from harness.data import real_data
from harness.live_site import Site
from harness.web_client import upload

_FIRST_RELEASE = "20a5799"
_ROOT = Path(__file__).parents[1]
_ROUNDS = 5
_SITE_ROUNDS = 3
_JOBS = "SELECT job.status FROM solutions_solution solution JOIN jobs_job job ON job.id = solution.job_id"

Environments = Mapping[str, Mapping[str, str]]


@contextmanager
def versions() -> Iterator[Environments]:
    """For each, the environment that runs it. Byte code is kept, as it is in an installed package."""
    with TemporaryDirectory() as folder:
        old = Path(folder, "old")
        archive = subprocess.check_output(["git", "archive", _FIRST_RELEASE], cwd=_ROOT)
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(old, filter="data")
        common = os.environ | {
            "PYTHONSAFEPATH": "1",
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": f"{folder}/bytecode",
        }
        yield {
            name: common | {"PYTHONPATH": f"{root}{os.pathsep}{root / 'platform'}"}
            for name, root in (("1.0.0", old), ("now", _ROOT))
        }


def one_session(environments: Environments, rounds: int = _ROUNDS) -> dict[str, float]:
    """The two take turns, so that both meet the same machine. A first, small session fills the caches."""
    reference = ("--reference", str(real_data() / "reference"))
    for environment in environments.values():
        solve_command(real_data() / "vgosdb" / "20APR04XK.tgz", *reference, environment=environment)
    session = real_data() / "vgosdb" / "14MAY06XA.tgz"
    pairs = [
        {name: solve_command(session, *reference, environment=each) for name, each in environments.items()}
        for _ in range(rounds)
    ]
    figures = {
        f"14MAY06XA, {name}: {unit}": median(pair[name][place] for pair in pairs)
        for name in environments
        for place, unit in enumerate(("CPU s", "MB"))
    }
    return figures | {"14MAY06XA, now / 1.0.0": median(pair["now"][0] / pair["1.0.0"][0] for pair in pairs)}


def through_the_site(environments: Environments) -> dict[str, float]:
    """They take turns, and each one's best round counts."""
    paths = sorted((real_data() / "ngs-2019").iterdir())
    rounds = [
        {name: _site_seconds(environment, paths) for name, environment in environments.items()}
        for _ in range(_SITE_ROUNDS)
    ]
    seconds = {name: min(each[name] for each in rounds) for name in environments}
    figures = {}
    for place, unit in enumerate(("elapsed", "CPU")):
        figures |= {f"{len(paths)} sessions, {name}: {unit} s": pair[place] for name, pair in seconds.items()}
        figures[f"{len(paths)} sessions, now / 1.0.0: {unit}"] = (
            seconds["now"][place] / seconds["1.0.0"][place]
        )
    return figures


def _site_seconds(environment: Mapping[str, str], paths: list[Path]) -> tuple[float, float]:
    """From the first upload until both solutions of every session are done: elapsed, and CPU."""
    with TemporaryDirectory() as folder:

        def command(*words: object) -> str:
            line = [sys.executable, "-m", "vlbihub", *map(str, words), "--data-dir", folder]
            return subprocess.check_output(line, env=environment, text=True)

        with Site(folder, "--workers", "2", environment=environment) as site:
            command("reference", "import", real_data() / "reference")
            token = command("adduser", "analyst", "--token").strip()
            started, used_s = time.perf_counter(), _cpu_seconds(site.process.pid)
            for path in paths:
                upload(site.url, token, path.read_bytes(), path.name)
            _wait_for_solutions(site, 2 * len(paths))
            return time.perf_counter() - started, _cpu_seconds(site.process.pid) - used_s


def _wait_for_solutions(site: Site, count: int) -> None:
    with psycopg.connect(site.database_url, autocommit=True) as database:
        while (statuses := [row[0] for row in database.execute(_JOBS)]).count("done") < count:
            if "failed" in statuses:
                raise RuntimeError(f"A job failed:\n{site.log()}")
            time.sleep(0.25)


def _cpu_seconds(pid: int) -> float:
    """Of a process and all that it started, living or ended."""
    parent, seconds = psutil.Process(pid), 0.0
    for process in (parent, *parent.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            seconds += sum(process.cpu_times()[:4])
    return seconds


def run() -> dict[str, float]:
    with versions() as environments:
        return one_session(environments) | through_the_site(environments)


if __name__ == "__main__":
    show(run())
