"""The main pages. `python -m benchmarks.accessibility` goes through all."""

import pytest

from harness.accessibility import owner_on_sample_site, serious_faults
from harness.live_site import wait_for_plots

MAIN_PAGES = (
    *("/", "/sessions/", "/sessions/upload/", "/sessions/1/", "/solutions/1/", "/comparisons/1/"),
    *("/campaigns/1/", "/frames/1/", "/nightly/", "/reference/", "/manual/first-steps.md"),
    *("/nightly/runs/1/", "/solutions/1/clocks/", "/solutions/1/details/"),
)


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    problems = []
    with owner_on_sample_site(browser, tmp_path_factory.mktemp("sample") / "site", problems) as page:
        yield page
    assert problems == []


@pytest.mark.parametrize("path", MAIN_PAGES)
def test_axe_finds_no_serious_fault_light_or_dark(page, path):
    assert page.goto(path).ok
    assert serious_faults(page) == []


def test_the_first_key_skips_the_menu(page):
    page.goto("/sessions/")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert page.locator("main:focus").count() == 1


def test_plots_follow_the_system_into_the_dark_and_back(page):
    page.goto("/solutions/1/")
    wait_for_plots(page)
    page.locator(".plot").first.hover()
    for scheme, paper in (("dark", "rgb(24, 31, 40)"), ("light", "rgb(255, 255, 255)")):
        page.emulate_media(color_scheme=scheme)
        page.wait_for_selector(f'.plot .main-svg[style*="{paper}"]')
        assert page.locator(".card").first.evaluate("card => getComputedStyle(card).backgroundColor") == paper
