"""The square-root information filter against the Kalman smoother, on the first day of CONT14."""

from functools import partial

import numpy as np

from benchmarks.common import best_seconds, show
from estimation import Settings, read_session
from estimation.filters.kalman.smoother import smooth
from estimation.filters.srif import smooth_square_root
from estimation.session.parameters.model import build_model
from estimation.session.results import assemble
from estimation.session.solve import modelled, prepare
from harness.data import real_data


def run() -> dict[str, float]:
    session = read_session(real_data() / "vgosdb" / "14MAY06XA.tgz")
    figures = {}
    for preset in ("default", "published"):
        settings = Settings.build(preset)
        analysis = prepare(session, modelled(session, settings, None), settings)
        model = build_model(analysis)
        srif, kalman = (
            assemble(analysis, model, estimator(model.problem), {}).stations
            for estimator in (smooth_square_root, smooth)
        )
        pairs = list(zip(srif, kalman, strict=True))
        results = {
            "stochastic parameters": len(model.processes),
            "constant parameters": len(model.constants),
            "largest difference in ZWD, mm": max(
                np.abs(one.series["zwd_mm"].value - other.series["zwd_mm"].value).max()
                for one, other in pairs
            ),
            "largest difference in coordinates, mm": max(
                1000 * np.abs(one.position_m - other.position_m).max() for one, other in pairs
            ),
            "SRIF, s": best_seconds(partial(smooth_square_root, model.problem), repeats=2),
            "Kalman smoother, s": best_seconds(partial(smooth, model.problem), repeats=2),
        }
        figures |= {f"{preset}: {name}": float(value) for name, value in results.items()}
    return figures


if __name__ == "__main__":
    show(run())
