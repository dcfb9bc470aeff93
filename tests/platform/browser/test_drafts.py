"""No action or reload loses what was typed, and what the site has taken does not come back."""

import re

from playwright.sync_api import expect

from harness.external_data import wavy_table
from harness.live_site import wait_for_plots

expect.set_options(timeout=90_000)
TYPED = {
    "Your verdict": "A verdict\nof two lines",
    "New comment": "A comment <b>",
    "Reply to #1": "A first reply",
    "Reply to #2": "A second reply",
    "From (UTC)": "2020-01-06T03:00",
    "To (UTC)": "2020-01-06T02:00",
}


def open_comparison(page, account):
    for name, bias_mm in (("first", 0), ("second", 1)):
        content = wavy_table("A", bias_mm=bias_mm) + wavy_table("B", bias_mm=9 * bias_mm)
        file = {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": content}
        page.request.post("/api/external/", headers=token_of(account), multipart={"file": file})
    [comparison] = page.request.get("/api/comparisons/").json()["results"]
    for text in ("One", "Two"):
        page.request.post(
            f"/api/reviews/{comparison['id']}/comments/", headers=token_of(account), data={"text": text}
        )
    page.goto(f"/comparisons/{comparison['id']}/")
    wait_for_plots(page)


def token_of(account):
    return {"Authorization": f"Token {account.token}"}


def press(page, name, index=0):
    """Waits until the review has been drawn anew."""
    page.locator("#discussion").evaluate("old => old.dataset.old = true")
    page.get_by_role("button", name=name, exact=True).nth(index).click()
    page.wait_for_selector("#discussion:not([data-old], .htmx-settling)")


def test_every_text_of_the_review_page_outlasts_every_other_button_and_a_reload(live_site, visit):
    account = live_site.add_account()
    page = visit(account)
    open_comparison(page, account)
    expect(page).to_have_url(re.compile("station=B"))
    page.check("#pinned")
    fields = {label: page.get_by_label(label) for label in TYPED}
    typed = dict(TYPED)
    for index in (0, 1):
        page.locator(".rewording summary").nth(index).click()
        fields[index], typed[index] = page.get_by_label("Your comment").nth(index), f"Reworded {index}"
    assert page.locator("main textarea, main [type=datetime-local], main [type=text]").count() == len(fields)
    for name, field in fields.items():
        field.fill(typed[name])

    def assert_kept_but(sent=None, shown=""):
        """A field that was sent is back at what the site has, and is then typed into again."""
        assert {name: field.input_value() for name, field in fields.items()} == typed | (
            {} if sent is None else {sent: shown}
        )
        if sent is not None:
            fields[sent].fill(typed[sent])

    page.get_by_label(account.name, exact=True).check()
    for button in ("Ask to review", "Resolve", "Reopen", "Comment"):
        press(page, button)
        assert_kept_but()
    expect(page.get_by_role("alert")).to_have_text("The time range must end after it starts.")
    for button in ("Approve", "Request changes"):
        press(page, button)
        assert_kept_but("Your verdict")
    press(page, "Ask again")
    press(page, "Save")
    expect(page.locator(".comment .prose").first).to_have_text(typed[0])
    press(page, "Reply", 1)
    assert_kept_but("Reply to #2")

    page.reload()
    page.wait_for_selector("#review-state")
    wait_for_plots(page)
    fields[1] = page.get_by_label("Your comment").nth(1)
    assert_kept_but()
    expect(page.locator("#pin-station")).to_have_value("B")
    page.locator("#review").get_by_role("button", name="Discard the draft").click()
    page.reload()
    expect(page.get_by_label("New comment")).to_have_value(TYPED["New comment"])
    expect(page.get_by_label("Your verdict")).to_have_value("")


def test_a_plain_form_keeps_its_text_until_the_site_has_taken_it(live_site, visit):
    account = live_site.add_account()
    page = visit(account)
    page.goto("/projects/new/")
    description = page.get_by_label("Description")
    description.fill("A long description")
    page.get_by_label("Name", exact=True).fill(" ")
    page.get_by_role("button", name="Save").click()
    page.wait_for_selector(".errorlist")
    page.get_by_label("Name", exact=True).fill("Mine")
    page.goto("/")
    page.goto("/projects/new/")
    expect(description).to_have_value("A long description")

    page.context.clear_cookies(name="sessionid")
    page.get_by_role("button", name="Save").click()
    page.fill("[name=username]", account.name)
    page.fill("[name=password]", account.password)
    assert account.password not in page.evaluate("JSON.stringify(localStorage)")
    page.get_by_role("button", name="Log in").click()
    expect(description).to_have_value("A long description")

    page.get_by_role("button", name="Save").click()
    expect(page.locator("h1")).to_have_text("Mine")
    page.goto("/projects/new/")
    expect(description).to_have_value("")
