"""Two users review a comparison, and a third is kept out. On real PostgreSQL, a real worker and Chromium."""

import re

from playwright.sync_api import expect

from harness.live_site import wait_for_plots
from harness.project_data import short_ngs, station_names, wet_delay_table

expect.set_options(timeout=90_000)
MARKUP = "<img src=x onerror=alert(1)><b>bold</b>"


def upload(page, path, name, content):
    page.goto(path)
    page.set_input_files("[name=file]", {"name": name, "mimeType": "text/plain", "buffer": content})


def upload_and_compare(page):
    upload(page, "/sessions/upload/", "session.ngs", short_ngs())
    expect(page.locator("#uploads .badge.done")).to_have_count(2)
    upload(page, "/external/upload/", "<i>gnss.csv", wet_delay_table(station_names()[0]))
    page.get_by_role("button", name="Save", exact=True).click()
    page.locator(".notice.good a").first.click()
    page.wait_for_selector("#review-state")
    return re.search(r"/comparisons/(\d+)/", page.url)


def invite(owner_page, project, guest_page, name):
    owner_page.goto(f"/projects/{project}/")
    owner_page.get_by_role("button", name="Make a link").click()
    guest_page.goto(owner_page.inner_text("#invitation-link"))
    guest_page.fill("[name=username]", name)
    for field in ("password1", "password2"):
        guest_page.fill(f"[name={field}]", "correct horse battery")
    guest_page.get_by_role("button", name="Create account and join").click()
    guest_page.wait_for_selector(".sidebar")


def zoom(page):
    wait_for_plots(page)
    page.locator("#series-plot").scroll_into_view_if_needed()
    area = page.locator("#series-plot .nsewdrag").first.bounding_box()
    page.mouse.move(area["x"] + 0.3 * area["width"], area["y"] + 0.5 * area["height"])
    page.mouse.down()
    page.mouse.move(area["x"] + 0.6 * area["width"], area["y"] + 0.5 * area["height"], steps=5)
    page.mouse.up()
    expect(page).to_have_url(re.compile("from="))


def open_waiting_review(page):
    page.goto("/reviews/")
    page.locator("#waiting tbody a").click()
    page.wait_for_selector("#review-state")


def test_upload_compare_comment_request_changes_approve(live_site, visit):
    owner, outsider = live_site.add_account("owner"), live_site.add_account("outsider")
    first, second, third = visit(owner), visit(), visit(outsider)
    reviewer = f"{owner.name}-guest"
    invite(first, owner.project, second, reviewer)
    path, pk = upload_and_compare(first).group(0, 1)
    first.get_by_label(reviewer).check()
    first.get_by_role("button", name="Ask to review").click()
    expect(first.locator(".verdict")).to_contain_text("awaited")

    open_waiting_review(second)
    zoom(second)
    second.check("#pinned")
    second.get_by_label("New comment").fill(MARKUP)
    second.get_by_role("button", name=f"@{owner.name}").click()
    second.get_by_role("button", name="Comment", exact=True).click()
    expect(second.locator(".comment .prose")).to_have_text(f"{MARKUP} @{owner.name}")
    second.get_by_label("Your verdict").fill("Explain the jump.")
    second.get_by_role("button", name="Request changes").click()
    expect(second.locator("#review-state")).to_have_text("changes requested")

    first.goto("/reviews/notifications/")
    first.get_by_role("link", name="mentioned you").click()
    expect(first.locator(".comment.linked .mention")).to_have_text(f"@{owner.name}")
    expect(first).to_have_url(re.compile(f"station={station_names()[0]}.*from=2020-01-06T02"))
    expect(first.locator("#series-plot .layer-below path")).to_have_count(1)
    assert first.locator("#review img").count() == 0
    first.get_by_label("Reply to #1").fill("It is in the weather.")
    first.get_by_role("button", name="Reply").click()
    expect(first.locator(".comment")).to_have_count(2)
    first.get_by_role("button", name="Ask again").click()
    expect(first.locator("#review-state")).to_have_text("open")

    open_waiting_review(second)
    second.get_by_role("button", name="Resolve").click()
    expect(second.locator(".thread .badge")).to_have_text("resolved")
    second.get_by_role("button", name="Approve").click()
    expect(second.locator("#review-state")).to_have_text("approved")
    expect(second.locator("h1")).to_contain_text("approved")

    token = {"Authorization": f"Token {outsider.token}"}
    for page in (path, f"{path}figures/series/", f"{path}values.csv", f"/reviews/{pk}/panel/"):
        assert (second.request.get(page).status, third.request.get(page).status) == (200, 404)
    for route in (f"/api/comparisons/{pk}/", f"/api/reviews/{pk}/"):
        assert (second.request.get(route).status, third.request.get(route, headers=token).status) == (
            200,
            404,
        )
    assert third.request.post(f"/api/reviews/{pk}/comments/", headers=token, data={"text": "x"}).status == 404
