"""From the correlator's file to what is submitted, on real PostgreSQL, a real worker and Chromium."""

from playwright.sync_api import expect

from harness import raw_sessions as raw
from harness.vgosdb import tar_bytes

expect.set_options(timeout=120_000)


def test_a_version_3_archive_gives_the_report_the_sinex_and_the_edited_database(live_site, visit, real_data):
    page = visit(live_site.add_account())
    page.goto("/projects/")
    page.locator("main a[href^='/projects/']:not([href*=new])").first.click()
    page.get_by_role("link", name="Edit", exact=True).click()
    page.get_by_label("Agency").fill("abc")
    page.get_by_label("Solution name").fill("abc2024a")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Upload sessions").click()
    page.wait_for_load_state()
    files = raw.unedited(raw.archive_files(real_data / "vgosdb" / "20230511-r41102.tgz"), 3)
    archive = {"name": "r41102.tgz", "mimeType": "application/gzip", "buffer": tar_bytes(files)}
    page.set_input_files("[name=file]", archive)
    expect(page.locator("#uploads .badge.done")).to_have_count(2)
    page.get_by_role("link", name="Kalman filter").click()
    page.get_by_role("link", name="Report", exact=True).click()
    expect(page.locator("#report")).to_contain_text("group delays were shifted by whole spacings")
    page.get_by_label("Add a comment").fill("HOBART12 had no S band.")
    page.get_by_role("button", name="Add to the report").click()
    expect(page.locator("#comments")).to_contain_text("HOBART12 had no S band.")

    def download(name):
        if not page.get_by_role("link", name=name, exact=True).is_visible():
            page.locator("summary", has_text="Download").click()
        with page.expect_download(timeout=120_000) as started:
            page.get_by_role("link", name=name, exact=True).click()
        return started.value.suggested_filename, started.value.path().read_bytes()

    name, report = download("report.txt")
    assert name.startswith("r41102-ABC-analysis-report-")
    assert b"HOBART12 had no S band." in report
    name, sinex = download("normals.snx")
    assert (name, sinex[:14]) == ("20230511-r41102_abc2024a.snx", b"%=SNX 2.02 ABC")
    name, database = download("vgosdb.tgz")
    edited = raw.session_of(raw.unpacked(database))
    assert (name, edited.version, edited.resolved) == ("20230511-r41102.tgz", 4, True)
    assert f"{(edited.observations.rejection == '').sum()} used".encode() in report
