"""`vlbihub scheduler`: the tick that starts a team's nightly runs and recovers its jobs."""

import argparse
from functools import partial

from vlbihub.server.bootstrap import open_team_site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """All that it needs is in the environment."""


def run(arguments: argparse.Namespace) -> int:
    open_team_site()
    # These need Django to be set up.
    from vlbihub.jobs.scheduler import run_scheduler
    from vlbihub.server.supervisor import supervise

    supervise({"scheduler": run_scheduler}, partial(print, "The scheduler is running.", flush=True))
    return 0
