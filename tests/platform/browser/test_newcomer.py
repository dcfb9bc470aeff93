"""From an empty site to the right UT1, with a mirror on loopback in place of the publishers."""

import re
import time

from harness.live_site import Site
from harness.mirror import Mirror


def summary_of_newest(page, after=0):
    """Of the Kalman filter's solution, once one that is newer than `after` is done."""
    for _ in range(600):
        rows = page.request.get("/api/solutions/").json()["results"]
        newest = max(
            (row for row in rows if row["estimator"] == "kf"), key=lambda row: row["id"], default=None
        )
        if newest and newest["id"] > after and newest["status"] == "done":
            return newest["id"], page.request.get(f"/api/solutions/{newest['id']}/summary.json").json()
        time.sleep(0.3)
    raise AssertionError(rows)


def test_a_newcomer_is_warned_presses_one_button_and_gets_the_right_ut1(real_data, browser, tmp_path):
    mirror, problems = Mirror.of_folders(real_data / "reference", real_data / "publishers"), []
    with mirror, Site(tmp_path / "site", environment={"VLBIHUB_MIRROR": mirror.url}) as site:
        page = site.page(browser, problems=problems)
        page.goto(re.search(r"first account at (\S+)", site.log())[1])
        for name, text in (
            ("username", "newcomer"),
            *((f"password{n}", "a long enough phrase") for n in "12"),
        ):
            page.fill(f"[name={name}]", text)
        page.get_by_role("button", name="Create account").click()
        page.get_by_text("Do not trust the UT1 of Intensives").wait_for()
        page.goto("/sessions/upload/")
        page.set_input_files("[type=file]", next(real_data.glob("intensives/20230616-i23167*")))
        first, summary = summary_of_newest(page)
        assert "eop" in summary["unreliable"]
        assert mirror.asked == []

        page.get_by_role("button", name="Fetch the catalogues").click()
        page.get_by_text("The standard catalogues have arrived").wait_for()
        _, summary = summary_of_newest(page, after=first)
        assert summary["unreliable"] == {}
        assert abs(summary["eop"]["ut1_utc_ms"] + 43.73) < 0.04
        page.goto("/")
        assert page.get_by_role("region", name="Catalogues").count() == 0
    assert problems == []
