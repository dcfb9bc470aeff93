"""A comparison of 15 days of 6-second radiometer data against five series, in a real site and browser."""

import tempfile
import time
from typing import Any

import numpy as np

from benchmarks.common import show
from estimation.simulation.files import session_files
from estimation.simulation.scenario import Scenario
from estimation.simulation.simulator import simulate
from harness.live_site import Site, launch_chromium
from harness.troposphere_files import delay_table

_SCENARIO = Scenario(sessions=15, interval_days=1, stations=5, scan_interval_s=240)
_N_POINTS = 216_000
_LABELS = {".gnss.tro": "GNSS", ".radiometer.csv": "Second WVR", ".weather-model.vmf3": "NWM"}
_USABLE = """() => document.querySelector("#series-plot .plot[aria-busy=false] .scatterlayer .trace")
    && document.querySelector("#statistics table") && performance.now()"""
_ZOOM = """async (range) => {
    const plot = document.querySelector("#series-plot .plot"), start = performance.now();
    const drawn = new Promise((resolve) => plot.addEventListener("plot:drawn", resolve, { once: true }));
    Plotly.relayout(plot, { "xaxis.range": range });
    await drawn;
    return [performance.now() - start, plot.data[0].x.length];
}"""


def fill_project(page: Any, token: str) -> int:
    """Upload and solve the campaign; returns the id of its comparison."""

    def call(method: str, address: str, **options: Any) -> Any:
        answer = page.request.fetch(
            f"/api/{address}",
            method=method,
            headers={"Authorization": f"Token {token}"},
            timeout=0,
            **options,
        )
        if not answer.ok:
            raise RuntimeError(answer.text())
        return answer.json()

    def upload(address: str, name: str, content: bytes, **fields: str) -> Any:
        file = {"name": name, "mimeType": "text/plain", "buffer": content}
        return call("POST", address, multipart={"file": file, **fields})

    campaign = list(simulate(_SCENARIO))
    for simulated in campaign:
        for name, text in session_files(simulated).items():
            if name.endswith(".ngs"):
                upload("sessions/", name, text.encode())
            for label in (label for ending, label in _LABELS.items() if name.endswith(ending)):
                upload("external/", name, text.encode(), label=label)
    station = campaign[0].session.stations[0].name
    epoch = np.datetime64(_SCENARIO.start, "ns") + np.arange(_N_POINTS) * np.timedelta64(6, "s")
    days = zip(campaign, np.split(epoch, len(campaign)), strict=True)
    true_mm = np.concatenate([simulated.truth.stations[station].at("zwd_mm", day) for simulated, day in days])
    table = delay_table({station: (epoch, true_mm + np.random.default_rng(0).normal(0, 1.5, _N_POINTS))})
    upload("external/", "radiometer.csv", table, label="WVR", technique="wvr")
    while any(call("GET", f"jobs/?status={status}")["results"] for status in ("queued", "running")):
        time.sleep(1)
    span = {"start": str(epoch[0])[:19], "end": str(epoch[-1])[:19]}
    return int(call("POST", "comparisons/", data=span)["id"])


def measure(page: Any, comparison: int) -> dict[str, float]:
    figures = {}
    for visit in ("first visit, nothing cached", "second visit"):
        page.goto(f"/comparisons/{comparison}/", wait_until="commit")
        figures[f"Comparison page usable, {visit} (s)"] = page.wait_for_function(_USABLE).json_value() / 1000
        page.wait_for_selector(".plot:not([aria-busy=false])", state="detached", strict=False)
    counts = page.locator("#statistics tbody td:last-child").all_inner_texts()
    figures["Series against the radiometer"] = len(counts) - 1
    figures["Fewest epochs in a series' statistics"] = min(int(count.replace(",", "")) for count in counts)
    day = f"{_SCENARIO.start:%Y-%m-%d}"
    elapsed_ms, n_drawn = page.evaluate(_ZOOM, [f"{day} 10:00", f"{day} 11:00"])
    return figures | {
        "Zoom to one hour redrawn (s)": elapsed_ms / 1000,
        "Radiometer points drawn in that hour": n_drawn,
    }


def run() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder, Site(folder) as site, launch_chromium() as browser:
        account = site.add_account()
        page = site.page(browser, account)
        return measure(page, fill_project(page, account.token))


if __name__ == "__main__":
    show(run())
