"""The comparison's page in a real browser."""

from playwright.sync_api import expect

from harness.external_data import wavy_table
from harness.live_site import wait_for_plots


def upload_and_save(page, name, content):
    page.goto("/external/upload/")
    page.set_input_files("[name=file]", {"name": name, "mimeType": "text/csv", "buffer": content})
    page.get_by_role("button", name="Save", exact=True).click()
    page.wait_for_selector(".notice.success")


def test_the_address_keeps_station_reference_and_zoom(live_site, visit):
    page = visit(live_site.add_account())
    upload_and_save(page, "first.csv", wavy_table("A") + wavy_table("B"))
    upload_and_save(page, "<b>x.csv", wavy_table("A", bias_mm=1) + wavy_table("B", bias_mm=3))
    page.locator(".notice.good a").click()
    page.locator(".tile[data-station=B]").click()
    page.get_by_label("Take first as the reference").check()
    row = page.locator("#statistics tr", has_text="<b>x")
    expect(row).to_contain_text("3.00")
    wait_for_plots(page)
    assert "<b>x" in page.locator("#series-plot .legendtext").all_text_contents()

    panel = page.locator("#series-plot .nsewdrag").last
    panel.scroll_into_view_if_needed()
    box = panel.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 20, steps=4)
    page.mouse.up()
    epochs = row.locator("td").last
    expect(epochs).to_have_text("36", timeout=30_000)
    page.reload()
    expect(epochs).to_have_text("36", timeout=30_000)
    expect(row).to_contain_text("3.00")

    for name, beginning in (("Values in this view", b"station,epoch"), ("PNG", b"\x89PNG"), ("SVG", b"<svg")):
        page.get_by_text("Export").click()
        with page.expect_download() as download:
            page.get_by_role("link", name=name).click()
        content = download.value.path().read_bytes()
        assert content.startswith(beginning)
        assert name in ("PNG", "SVG") or content.count(b"\nB,") == 36
    page.get_by_role("button", name="Whole span").click()
    expect(epochs).to_have_text("144", timeout=30_000)
