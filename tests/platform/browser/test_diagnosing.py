"""The diagnostic plots in a real browser."""

from playwright.sync_api import expect

from harness.live_site import solved_upload, wait_for_plots
from harness.simulated import small_ngs

expect.set_options(timeout=90_000)


def test_tiles_come_alive_keys_walk_the_baselines_and_a_confirmation_undoes_its_edit(live_site, visit):
    account = live_site.add_account()
    page = visit(account)
    address = solved_upload(live_site, account, small_ngs(stations=4, scan_interval_s=900))
    page.goto(address)
    expect(page.locator(".plot > .sketch")).to_have_count(4)
    assert page.evaluate("window.Plotly === undefined")
    page.locator(".plot").first.hover()
    expect(page.locator(".js-plotly-plot .scatterlayer")).to_have_count(4)
    expect(page.locator(".sketch")).to_have_count(0)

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
