"""The sample site, served, and what axe-core finds on its pages."""

import subprocess
import sys
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe

from harness.live_site import Site, wait_for_plots
from harness.sample_site import PRESENT_BACKUP

_PASSWORD = "a long enough phrase"


@contextmanager
def owner_on_sample_site(browser, data_dir, problems=None):
    """A page on which the sample project's owner is logged in."""

    def vlbihub(*words):
        command = [sys.executable, "-m", "vlbihub", *words, "--data-dir", data_dir]
        return subprocess.check_output(command, env=site.environment, text=True)

    site = Site(data_dir)
    vlbihub("restore", PRESENT_BACKUP)
    with site:
        page = site.page(browser, problems=problems)
        link = vlbihub("password", "owner")
        page.goto(link[link.index("/accounts/") :].split()[0])
        for field in page.locator("[type=password]").all():
            field.fill(_PASSWORD)
        page.locator("form button").click()
        if page.locator("[name=username]").count():
            page.fill("[name=username]", "owner")
            page.fill("[name=password]", _PASSWORD)
            page.get_by_role("button", name="Log in").click()
        page.wait_for_selector(".sidebar")
        yield page
        page.context.close()


def serious_faults(page):
    """Of the page as it stands, light and dark. Only colours differ between the two."""
    faults = []
    for scheme, options in (("light", {}), ("dark", {"runOnly": ["color-contrast", "link-in-text-block"]})):
        page.emulate_media(color_scheme=scheme)
        wait_for_plots(page)
        found = Axe().run(page, options={"resultTypes": ["violations"], **options}).response["violations"]
        faults += [
            f"{scheme}: {fault['id']} at {fault['nodes'][0]['html'][:200]}"
            for fault in found
            if fault["impact"] in ("serious", "critical")
        ]
    page.emulate_media(color_scheme="light")
    return faults
