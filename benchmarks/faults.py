"""The fault table: each fault is done to real processes several times, and then the jobs are counted.

A number as argument is the tries of each fault.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.common import show
from harness.faults import TEAM_FAULTS, audit, serve_killed
from harness.live_site import Site
from harness.team_site import TeamSite

_MOMENTS = ("storing", "solving")


def run(tries: int = 6) -> dict[str, float]:
    figures = {}
    with tempfile.TemporaryDirectory() as scratch:
        with TeamSite(scratch, VLBIHUB_HEARTBEAT_S="0.5") as team:
            for fault in TEAM_FAULTS:
                figures |= _tried(fault, team, tries)
        with Site(Path(scratch, "serve")) as site:
            site.token = site.add_account().token
            figures |= _tried(serve_killed, site, tries)
    return figures


def _tried(fault: Callable[..., list[int]], site: Any, tries: int) -> dict[str, float]:
    outcomes = [audit(site, fault(site, _MOMENTS[number % 2])) for number in range(tries)]
    name = fault.__name__.replace("_", " ")
    return {
        f"{name}: tries": len(outcomes),
        f"{name}: jobs": sum(outcome.jobs for outcome in outcomes),
        f"{name}: lost": sum(outcome.lost for outcome in outcomes),
        f"{name}: doubled": sum(outcome.doubled for outcome in outcomes),
    }


if __name__ == "__main__":
    show(run(*map(int, sys.argv[1:])))
