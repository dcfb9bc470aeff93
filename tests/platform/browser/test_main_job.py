"""On real PostgreSQL, a real worker and Chromium."""

import re

from playwright.sync_api import expect

from harness.live_site import wait_for_plots
from harness.simulated import small_ngs

expect.set_options(timeout=90_000)


def drop(page, name, content):
    page.set_input_files(
        "[name=file]", {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    )


def open_kalman_solution(page):
    expect(page.locator("#uploads .badge.done")).to_have_count(2)
    page.get_by_role("link", name="Kalman filter").click()
    page.wait_for_selector(".tabs")
    wait_for_plots(page)


def test_a_newcomer_goes_from_the_printed_link_to_the_wet_delays_of_17_stations(live_site, visit, real_data):
    page, requested = visit(), []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(re.search(r"first account at (\S+)", live_site.log())[1])
    page.fill("[name=username]", "newcomer")
    for field in ("password1", "password2"):
        page.fill(f"[name={field}]", "correct horse battery")
    page.get_by_role("button", name="Create account").click()
    page.get_by_role("link", name="Upload your first session").click()
    page.wait_for_load_state()
    drop(page, "14MAY06XA.tgz", (real_data / "vgosdb" / "14MAY06XA.tgz").read_bytes())
    open_kalman_solution(page)

    names = page.locator(".plot").evaluate_all(
        "plots => plots.map(plot => plot.data.map(trace => trace.name))"
    )
    assert names == [["LSM", None, "KF"]] * 17
    assert all(url.startswith(live_site.url) for url in requested)


def test_residuals_selected_in_the_plot_are_rejected_in_the_next_solution(live_site, visit):
    page = visit(live_site.add_account())
    page.goto("/sessions/upload/")
    drop(page, "notes.txt", b"not a session")
    expect(page.locator("#uploads .badge.bad")).to_have_text("refused")
    drop(page, "small.ngs", small_ngs())
    open_kalman_solution(page)

    page.get_by_role("link", name="Residuals").click()
    page.wait_for_selector("#residuals")
    wait_for_plots(page)
    area = page.locator("#residuals .nsewdrag").bounding_box()
    page.mouse.move(area["x"] + 0.40 * area["width"], area["y"] + 5)
    page.mouse.down()
    page.mouse.move(area["x"] + 0.45 * area["width"], area["y"] + 0.7 * area["height"], steps=5)
    page.mouse.up()
    expect(page.locator("#selection-count")).to_contain_text("selected")
    selected = page.locator("#selection-count").inner_text().split()[0]
    page.get_by_role("button", name="Reject").click()
    page.get_by_role("button", name="Solve again").click()
    expect(page.locator(".lead")).to_contain_text("with hand edits")
    wait_for_plots(page)
    by_source = page.locator(".card", has_text="By source")
    by_source.get_by_role("button", name="WRMS").click()
    fits = [float(text) for text in by_source.locator("td:last-child").all_inner_texts() if text != "–"]
    assert fits == sorted(fits, reverse=True) != []
    page.get_by_role("link", name="Editing").click()
    expect(page.locator("tr", has_text=f"Rejected {selected} observations")).to_be_visible()
    expect(page.locator("tr", has_text="by hand").locator(".num")).to_have_text(selected)

    page.get_by_role("link", name="Solve with other settings").click()
    page.wait_for_load_state()
    expect(page.locator(".field.changed")).to_have_count(0)
    page.select_option("[name=editing]", "file")
    expect(page.locator("summary", has_text="Method")).to_contain_text("1 changed")


def test_the_live_page_follows_a_replay(live_site, visit):
    page = visit(live_site.add_account())
    page.goto("/sessions/upload/")
    drop(page, "small.ngs", small_ngs())
    page.locator("#uploads a[href^='/sessions/']").click()
    page.get_by_role("button", name="Replay").click()
    curve = page.locator(".plot .scatterlayer .js-line").first
    expect(curve).to_be_attached()
    expect(page.locator("h1 .badge")).to_have_text("live")
    expect(curve).not_to_have_attribute("d", curve.get_attribute("d"))
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("button", name="Retry")).to_be_visible()
