"""From a run's archive to its gravity profile, on real PostgreSQL, a real worker and Chromium."""

from playwright.sync_api import expect

from estimation.formats.inertial.writer import survey_zip
from harness.live_site import wait_for_plots
from harness.surveys import tiny_simulation


def test_an_uploaded_run_becomes_a_profile(live_site, visit):
    page = visit(live_site.add_account())
    page.goto(live_site.url)
    page.get_by_role("link", name="Surveys").click()
    page.get_by_role("link", name="New survey").click()
    content = survey_zip(next(tiny_simulation().runs()))
    page.set_input_files(
        "[name=file]", {"name": "valley.zip", "mimeType": "application/zip", "buffer": content}
    )
    page.get_by_role("button", name="Solve").click()
    expect(page.get_by_role("heading", name="Along the road")).to_be_visible(timeout=90_000)
    wait_for_plots(page)

    names = page.locator(".plot[data-name=profile]").evaluate("plot => plot.data.map(trace => trace.name)")
    assert {"Combined", "valley, out", "valley, back", "Ties", "Control points"} <= set(names)
    page.uncheck("[name=passes]")
    expect(page.get_by_text("valley, back")).to_have_count(0)
    page.get_by_text("Download").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="profile.csv").click()
    assert download.value.path().read_text().startswith("distance_km,")
    page.get_by_role("link", name="Runs", exact=True).click()
    wait_for_plots(page)
    expect(page.get_by_text("Gyros (°/h)")).to_be_visible()
