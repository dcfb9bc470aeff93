"""axe-core on every page that the menu leads to, light and dark, and whether each fits a phone.

With a folder as its argument, it also leaves screenshots there.
"""

import re
import sys
import tempfile
from pathlib import Path

from harness.accessibility import owner_on_sample_site, serious_faults
from harness.live_site import PHONE, launch_chromium, wait_for_plots

WIDE = {"width": 1440, "height": 900}


def pages(page):
    """Opens one page of each kind, by following links."""
    waiting, seen = ["/"], {"/"}
    while waiting:
        path = waiting.pop(0)
        answer = page.request.get(path)
        if "text/html" in answer.headers.get("content-type", "") and 'class="shell"' in answer.text():
            page.goto(path)
            wait_for_plots(page)
            for link in page.locator("a[href^='/']").evaluate_all(
                "all => all.map(a => a.getAttribute('href'))"
            ):
                if (kind := re.sub(r"[?#].*|\d+|(?<=/)[A-Z][^/]*|(?<=/manual/).*", "", link)) not in seen:
                    seen.add(kind)
                    waiting.append(link)
            yield path


def run(folder=None):
    n_pages = n_faulty = 0
    with (
        tempfile.TemporaryDirectory() as scratch,
        launch_chromium() as browser,
        owner_on_sample_site(browser, Path(scratch, "site")) as page,
    ):
        page.set_viewport_size(WIDE)
        for path in pages(page):
            faults = serious_faults(page)
            for scheme, size in (("light", PHONE), ("dark", WIDE)):
                page.emulate_media(color_scheme=scheme)
                page.set_viewport_size(size)
                page.reload()
                wait_for_plots(page)
                if page.locator("html").evaluate("root => root.scrollWidth > root.clientWidth"):
                    faults.append(f"wider than {size['width']} px")
                if folder:
                    name = re.sub(r"\W+", "-", f"{path} {size['width']}").strip("-")
                    page.screenshot(path=Path(folder, f"{name}.png"), full_page=True)
            n_pages, n_faulty = n_pages + 1, n_faulty + bool(faults)
            print(path, *faults, sep="\n    ", flush=True)
    print(f"{n_pages} pages, {n_faulty} with a serious fault")


if __name__ == "__main__":
    run(*sys.argv[1:])
