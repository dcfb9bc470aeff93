"""Walking through the baselines, and undoing an edit, in a real browser."""

from playwright.sync_api import expect

from harness.live_site import solved_upload, wait_for_plots
from harness.simulated import small_ngs


def test_keys_walk_through_the_baselines_and_an_edit_is_undone_where_it_is_confirmed(live_site, visit):
    account = live_site.add_account()
    page = visit(account)
    address = solved_upload(live_site, account, small_ngs(stations=4, scan_interval_s=900))
    page.goto(f"{address}residuals/")
    wait_for_plots(page)
    seen = []
    for key in "nnpp":
        page.keyboard.press(key)
        seen.append(
            {page.input_value(f"#residual-view [name={name}]") for name in ("station", "other_station")}
        )
    assert seen[0] == seen[2] != seen[1] != seen[3] != seen[0]
    wait_for_plots(page)
    hovers = page.locator("#residuals .plot").evaluate("plot => plot.data[0].hovertext")
    assert all(name in text for name in seen[3] for text in hovers)

    page.goto(f"{address}station-data/?station={min(seen[0])}")
    expect(page.locator(".plot .polar .point").first).to_be_visible()
    page.get_by_role("button", name="Set the weather aside").click()
    expect(page.get_by_role("button", name="Set the weather aside")).to_be_disabled()
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_role("button", name="Set the weather aside")).to_be_enabled()
