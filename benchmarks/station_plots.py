"""How long a real browser takes to draw the plots of all 17 stations of 14MAY06XA."""

import tempfile
import time
from typing import Any

import numpy as np

from benchmarks.common import show
from harness.data import real_data
from harness.live_site import Site, launch_chromium, solved_upload

_TABS = ("zwd", "gradients", "clocks", "station-data")
_ALL_DRAWN = (
    """() => document.querySelectorAll(".plot[aria-busy=false]").length === 17 && performance.now()"""
)


def measure(page: Any, address: str) -> dict[str, float]:
    def seconds(tab: str) -> float:
        page.goto(f"{address}{tab}/", wait_until="commit")
        return float(page.wait_for_function(_ALL_DRAWN, polling=20).json_value() / 1000)

    figures = {"17 plots drawn, first visit with nothing cached (s)": seconds(_TABS[0])}
    for tab in _TABS:
        figures[f"17 plots drawn, {tab} (s)"] = float(np.median([seconds(tab) for _ in range(3)]))
    started = time.perf_counter()
    page.locator(".plot").first.hover()
    page.wait_for_selector(".sketch", state="detached", strict=False)
    return figures | {
        "Then all 17 with hover and zoom, plotly.js not cached (s)": time.perf_counter() - started
    }


def run() -> dict[str, float]:
    content = (real_data() / "vgosdb" / "14MAY06XA.tgz").read_bytes()
    with tempfile.TemporaryDirectory() as folder, Site(folder) as site, launch_chromium() as browser:
        account = site.add_account()
        address = solved_upload(site, account, content, "14MAY06XA.tgz")
        return measure(site.page(browser, account), address)


if __name__ == "__main__":
    show(run())
