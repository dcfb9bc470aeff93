"""How good the session solutions are: on the first day of CONT14, and on 37 sessions of 2019."""

import re

import numpy as np

from benchmarks.common import show
from estimation import ReferenceLibrary, Settings, read_session, solve
from estimation.products.outputs import baseline_lengths
from estimation.reference.library import ReferenceFile
from estimation.session.solve import modelled, prepare
from harness.agreement import (
    baseline_differences_mm,
    same_site_difference_mm,
    withheld_scan_error_ps,
    zwd_differences_mm,
)
from harness.data import real_data
from harness.verdicts import orientation_against_solve
from harness.year_2019 import baseline_figures, solved_2019, year_2019

_FRAME = "ITRF2020_VLBI.SSC.txt"
_MOVED = (("19APR25XE", "KOKEE", 7298), ("19MAY23XE", "WETTZELL", 7224), ("19JUL11XE", "NYALES20", 7331))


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


def sessions_of_2019() -> dict[str, float]:
    """The settings were chosen on the first, third, fifth… session, so the others are the fair test."""
    solutions = solved_2019()
    figures = year_2019(solutions)
    for half, chosen in (("odd", solutions[::2]), ("even", solutions[1::2])):
        figures |= {f"2019, {half}: {name}": value for name, value in baseline_figures(chosen, 6).items()}
    return figures | {f"2019: {name}": value for name, value in orientation_against_solve(solutions).items()}


def moved_in_the_frame() -> dict[str, float]:
    """How far the frame reaches into the baselines, when one station's X is 20 mm greater there."""
    folder, figures = real_data() / "reference", {}
    library, text = ReferenceLibrary.from_folder(folder), (folder / _FRAME).read_text()
    for name, station, cdp in _MOVED:
        moved = re.sub(
            rf"( VLBI +{cdp} +)(\S+)", lambda found: f"{found[1]}{float(found[2]) + 0.02:.4f}", text
        )
        files = [
            ReferenceFile.from_bytes(_FRAME, moved.encode()) if f.name == _FRAME else f for f in library.files
        ]
        session = read_session(real_data() / "ngs-2019" / f"{name}.ngs.gz")
        before, after = (solve(session, library=each) for each in (library, ReferenceLibrary(files)))
        shift_m = after.station(station).apriori_position_m - before.station(station).apriori_position_m
        assert abs(shift_m[0] - 0.02) < 1e-4
        pairs = zip(baseline_lengths(before), baseline_lengths(after), strict=True)
        figures[f"{name}, {station} moved: largest change of a length, mm"] = 1000 * max(
            abs(first[2] - second[2]) for first, second in pairs
        )
    return figures


def kokee_twins() -> dict[str, float]:
    """Two sessions that ran at once with no telescope in common."""
    library, figures = ReferenceLibrary.from_folder(real_data() / "reference"), {}
    for estimator in ("kf", "lsm"):
        stations = (
            solve(
                read_session(real_data() / "ngs-2002-2024" / f"{session}.ngs.gz"),
                Settings(estimator=estimator),
                library=library,
            ).station(name)
            for session, name in (("22DEC29XE", "KOKEE"), ("22DEC29VG", "KOKEE12M"))
        )
        figures[f"KOKEE less KOKEE12M, {estimator}: std of ZWD, mm"] = same_site_difference_mm(
            *stations
        ).std()
    return figures


def run() -> dict[str, float]:
    return cont14() | other_vgosdb() | sessions_of_2019() | moved_in_the_frame() | kokee_twins()


if __name__ == "__main__":
    show(run())
