"""Two users take 14MAY06XA from a red tile to an approved solution of record, which a nightly run keeps."""

import re
import time

from playwright.sync_api import expect

from harness.live_site import wait_for_plots
from harness.web_client import wait_until

expect.set_options(timeout=180_000)


def test_from_a_red_tile_to_an_approved_solution_of_record(live_site, visit, real_data):
    account, guest = live_site.add_account("analyst"), live_site.add_account("reviewer")
    analyst, reviewer = visit(account), visit(guest)

    def post(path, **body):
        answer = analyst.request.post(
            f"/api/{path}", headers={"Authorization": f"Token {account.token}"}, **body
        )
        assert answer.ok, answer.text()
        return answer.json()

    def get(path):
        return analyst.request.get(f"/api/{path}").json()

    def wait_for_jobs():
        def have_ended():
            time.sleep(1)
            return all(job["status"] not in ("queued", "running") for job in get("jobs/")["results"])

        wait_until(have_ended, live_site.log, patience_s=600)

    def upload(path, file):
        content = {"name": file.name, "mimeType": "application/octet-stream", "buffer": file.read_bytes()}
        return post(path, multipart={"file": content})

    for file in sorted((real_data / "reference").iterdir()):
        upload("reference-files/", file)
    session = upload("sessions/", real_data / "vgosdb" / "14MAY06XA.tgz")["id"]
    upload("external/", real_data / "expected" / "14MAY06XA-gasv-zwd.csv")
    reviewer.goto(re.sub("^https?://[^/]+", "", post("invitations/", data={"role": "analyst"})["link"]))
    reviewer.get_by_role("button", name="Join").click()
    wait_for_jobs()
    [comparison] = get("comparisons/")["results"]
    address = f"/comparisons/{comparison['id']}/"

    # The reviewer finds the cause on the tile, which the page opens on.
    reviewer.goto(address)
    tile = reviewer.locator(".tile[data-station=ZELENCHK]")
    expect(tile).to_have_class("tile bad")
    expect(tile).to_have_attribute("aria-pressed", "true")
    expect(tile).to_contain_text("cable")
    reviewer.get_by_label("Your verdict").fill("ZELENCHK is off. Try it **with** its cable data.")
    reviewer.get_by_role("button", name="Request changes").click()
    expect(reviewer.locator("#review-state")).to_have_text("changes requested")

    # The analyst follows the finding to the cable plot, and applies the cable at that one station.
    analyst.goto(address)
    analyst.get_by_role("link", name="See the station’s data").first.click()
    wait_for_plots(analyst)
    cable = analyst.locator("#cable")
    expect(cable).to_contain_text("not applied")
    assert cable.locator(".plot").evaluate("plot => plot.data.some((trace) => trace.x.length > 100)")
    cable.get_by_role("button", name="Apply as recorded").click()
    expect(analyst.locator("h1")).to_contain_text("out of date")
    assert get("comparisons/?state=stale")["count"] == 1
    analyst.get_by_role("button", name="Solve again").click()
    wait_for_jobs()
    analyst.locator("summary", has_text="Adopt").click()
    analyst.get_by_label("Reason").fill("The cable data of ZELENCHK is sound.")
    analyst.get_by_role("button", name="Adopt as the solution of record").click()
    expect(analyst.locator("h1")).to_contain_text("of record")

    reviewer.reload()
    expect(tile).to_have_class("tile good")
    expect(tile).to_contain_text("KF of record")
    reviewer.get_by_role("button", name="Approve").click()
    expect(reviewer.locator("#review-state")).to_have_text("approved")

    # The project's settings are no longer the record's, and the nightly run keeps to the record.
    record = get(f"sessions/{session}/")["solution"]
    headers = {"Authorization": f"Token {account.token}"}
    wish = {"settings": {"elevation_cutoff_deg": 10}}
    assert analyst.request.patch(f"/api/schedules/{account.project}/", headers=headers, data=wish).ok
    analyst.goto(f"/nightly/projects/{account.project}/")
    analyst.get_by_role("button", name="Run now").click()
    expect(analyst.locator("#report")).to_contain_text("Nothing to do")
    assert get(f"sessions/{session}/")["solution"] == record
    assert (record["of_record"], record["stale_because"]) == (True, [])
    assert [(edit["kind"], edit["station"]) for edit in get("edits/")["results"]] == [
        ("apply_cable", "ZELENCHK")
    ]
    reviewer.reload()
    expect(reviewer.locator("#review-state")).to_have_text("approved")
    expect(tile).to_have_class("tile good")
