"""With a real `vlbihub serve`: Celery beat starts the run, and its workers carry it out."""

import json
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta
from urllib.request import Request, urlopen
from zoneinfo import ZoneInfo

from harness.project_data import JUNE, drop, loading_table, short_ngs, station_names

_SET_ADMINISTRATOR = """
import sys
from pathlib import Path
from vlbihub.server.bootstrap import open_site
open_site(Path(sys.argv[1]))
from vlbihub.accounts.models import User
User.objects.filter(username=sys.argv[2]).update(is_superuser=sys.argv[3] == "True")
"""


def test_stale_is_solved_once_and_a_loading_file_makes_only_its_session_stale(live_site, tmp_path):
    account = live_site.add_account("nightly")
    schedule = f"schedules/{account.project}/"

    def set_administrator(value):
        command = [sys.executable, "-c", _SET_ADMINISTRATOR, live_site.data_dir, account.name, str(value)]
        subprocess.run(command, env=live_site.environment, check=True)

    def call(route, method="GET", **content):
        headers = {"Authorization": f"Token {account.token}", "Content-Type": "application/json"}
        body = json.dumps(content).encode() if content else None
        with urlopen(Request(f"{live_site.url}/api/{route}", body, headers, method=method)) as answer:
            return json.load(answer)

    def report(number):
        deadline = time.monotonic() + 180
        while len(runs := call("nightly-runs/")["results"]) < number or not runs[0]["finished_at"]:
            assert time.monotonic() < deadline, live_site.log()
            time.sleep(0.3)
        assert (len(runs), runs[0]["stage"]) == (number, "done")
        return runs[0], sorted(
            (e["subject"], e["text"]) for e in runs[0]["entries"] if e["topic"] == "solved"
        )

    drop(tmp_path, "january.ngs", short_ngs())
    drop(tmp_path, "june.ngs", short_ngs(JUNE))
    set_administrator(True)
    call(schedule, "PATCH", watched_folder=str(tmp_path), time_zone="Asia/Kolkata")
    set_administrator(False)
    soon = (datetime.now(UTC) + timedelta(seconds=5)).astimezone(ZoneInfo("Asia/Kolkata"))
    call(schedule, "PATCH", enabled=True, local_time=f"{soon:%H:%M:%S}")
    run, solved = report(1)
    assert run["trigger"] == "schedule"
    assert [reason for _, reason in solved] == ["new"] * 4

    call(f"{schedule}run/", "POST")
    run, _ = report(2)
    assert (run["entries"], run["n_up_to_date"]) == ([], 4)

    drop(tmp_path, "loading.csv", loading_table(station_names()[0]))
    assert call(f"{schedule}dry-run/")["files"] == ["loading.csv"]
    call(f"{schedule}run/", "POST")
    run, solved = report(3)
    january = call("sessions/")["results"][-1]["name"]
    assert solved == [(f"{january} {name} (default)", "reference data changed") for name in ("KF", "LSM")]
    assert run["n_up_to_date"] == 2
    assert call("solutions/")["count"] == 6
