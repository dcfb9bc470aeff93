"""How good the session solutions are: on the first day of CONT14, and on 37 sessions of 2019."""

import numpy as np

from benchmarks.common import show
from estimation import Settings, read_session, solve
from estimation.session.solve import modelled, prepare
from harness.agreement import (
    baseline_differences_mm,
    withheld_scan_error_ps,
    zwd_differences_mm,
)
from harness.data import real_data
from harness.year_2019 import solved_2019, year_2019


def cont14() -> dict[str, float]:
    session, expected = read_session(real_data() / "vgosdb" / "14MAY06XA.tgz"), real_data() / "expected"
    figures = {}
    for preset in ("published", "default"):
        for estimator in ("kf", "lsm"):
            settings = Settings.build(preset, {"editing": "file", "estimator": estimator})
            solution = solve(session, settings)
            differences = list(zwd_differences_mm(solution, expected / "14MAY06XA-gasv-zwd.csv"))
            baselines = baseline_differences_mm(solution, expected / "solve-baselines")
            analysis = prepare(session, modelled(session, settings, None), settings)
            results = {
                "observations used": solution.n_used,
                "WRMS, ps": solution.wrms_ps,
                "withheld scans, ps": withheld_scan_error_ps(analysis),
                "ZWD less GASV, median |bias|, mm": np.median([abs(d.mean()) for d in differences]),
                "ZWD less GASV, median std, mm": np.median([d.std() for d in differences]),
                "baselines less Solve, largest, mm": max(map(abs, baselines.values())),
            }
            figures |= {f"14MAY06XA {preset} {estimator}: {name}": float(v) for name, v in results.items()}
    return figures


def other_vgosdb() -> dict[str, float]:
    return {
        f"{session.name} {name}: WRMS, ps": solve(session, settings).wrms_ps
        for session in map(read_session, sorted((real_data() / "vgosdb").iterdir()))
        for name, settings in [
            ("published", Settings.build("published", {"editing": "file"})),
            ("default", Settings()),
        ]
    }


def run() -> dict[str, float]:
    return cont14() | other_vgosdb() | year_2019(solved_2019())


if __name__ == "__main__":
    show(run())
