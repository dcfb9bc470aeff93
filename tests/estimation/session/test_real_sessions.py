"""Real sessions against the analysts' reports and other programs' results."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from estimation import ReferenceLibrary, Settings, read_session, solve
from estimation.session.solve import modelled, prepare
from harness.agreement import baseline_differences_mm, withheld_scan_error_ps, zwd_differences_mm
from harness.planted import epoch_at, with_break, with_outliers, zwd_difference_mm

QUARTER_HOUR = np.timedelta64(15, "m")


@cache
def vgosdb(folder, name):
    return read_session(next((folder / "vgosdb").glob(f"{name}*")))


def as_filed(preset="published", **overrides):
    return Settings.build(preset, {"editing": "file", **overrides})


def withheld_ps(session, settings):
    return withheld_scan_error_ps(prepare(session, modelled(session, settings, None), settings))


@pytest.mark.parametrize(
    ("preset", "estimator", "wrms_ps", "std_mm"),
    [("published", "kf", 20, 3.5), ("published", "lsm", 28, 3.9), ("default", "kf", 23, 4.0)],
)
def test_cont14_agrees_with_the_analyst_gasv_and_solve(real_data, preset, estimator, wrms_ps, std_mm):
    solution = solve(vgosdb(real_data, "14MAY06XA"), as_filed(preset, estimator=estimator))
    assert (solution.n_used, solution.n_observations, len(solution.stations)) == (18_535, 21_028, 17)
    assert solution.wrms_ps <= wrms_ps
    differences = list(zwd_differences_mm(solution, real_data / "expected" / "14MAY06XA-gasv-zwd.csv"))
    assert len(differences) == 17
    assert np.median([abs(difference.mean()) for difference in differences]) <= 1.45
    assert np.median([difference.std() for difference in differences]) <= std_mm
    baselines = baseline_differences_mm(solution, real_data / "expected" / "solve-baselines")
    assert len(baselines) == 4
    assert max(map(abs, baselines.values())) <= 12
    assert solution.eop.tied_to_iers


def test_the_kalman_filter_predicts_withheld_scans_better_than_least_squares(real_data):
    kf, lsm = (
        withheld_ps(vgosdb(real_data, "14MAY06XA"), as_filed(estimator=name)) for name in ("kf", "lsm")
    )
    assert kf <= min(43, 0.87 * lsm)


def test_the_default_preset_predicts_better_still(real_data):
    assert withheld_ps(vgosdb(real_data, "14MAY06XA"), as_filed("default")) <= 42


@pytest.mark.parametrize(
    ("name", "documented_ps"),
    [
        ("21DEC20XA", 18.2),
        ("20APR06XA", 15.8),
        ("20DEC22VG", 7.0),
        ("20230511-r41102", 18.6),
        ("21APR06VI", 30.8),
        ("20APR04XK", 32.5),
        ("20APR06XK", 25.5),
    ],
)
def test_every_other_vgosdb_solves(real_data, name, documented_ps):
    solution = solve(vgosdb(real_data, name), as_filed())
    assert not solution.poor_because
    assert solution.wrms_ps == pytest.approx(documented_ps, rel=0.05)


@pytest.mark.parametrize("name", ["21DEC20XA", "20APR06XA", "14MAY06XA"])
def test_the_analysts_breaks_are_found_and_no_others(real_data, name):
    session = vgosdb(real_data, name)
    found = solve(replace(session, clock_breaks=())).clock_breaks
    expected = sorted(session.clock_breaks, key=lambda clock_break: clock_break.epoch)
    assert [clock_break.station for clock_break in found] == [clock_break.station for clock_break in expected]
    assert all(
        abs(ours.epoch - theirs.epoch) < QUARTER_HOUR for ours, theirs in zip(found, expected, strict=True)
    )


def test_injected_breaks_are_found(real_data):
    session = vgosdb(real_data, "20APR06XA")
    planted = [
        ("NYALES20", 0.2, 0.3),
        (session.reference_clock, 0.45, -0.3),
        ("HART15M", 0.7, 1000),
        ("NYALES20", 0.97, 10),
    ]
    for name, share, size_ns in planted:
        session = with_break(session, name, share, size_ns)
    found = [clock_break for clock_break in solve(session).clock_breaks if clock_break.origin == "detected"]
    for ours, (name, share, size_ns) in zip(found, planted, strict=True):
        assert (ours.station, ours.size_ns) == (name, pytest.approx(size_ns, abs=0.1))
        assert abs(ours.epoch - epoch_at(session, share)) < QUARTER_HOUR


def test_two_per_cent_of_outliers_hardly_move_the_wet_delays(real_data):
    session = vgosdb(real_data, "20APR06XA")
    spoilt, hit = with_outliers(session, 0.02, 0.3, 1000)
    solution = solve(spoilt)
    assert zwd_difference_mm(solution, solve(session)) < 1
    assert solution.residuals.used[hit].mean() < 0.05


def test_four_decades_of_ngs_files_solve(real_data):
    library = ReferenceLibrary.from_folder(real_data / "reference")
    paths = [
        path for path in (real_data / "ngs").iterdir() if path.name[:9] not in ("16APR14SE", "24DEC23X2")
    ]
    solutions = [solve(read_session(path), library=library) for path in paths]
    assert len(solutions) >= 7
    assert all(solution.wrms_ps < 60 and not solution.poor_because for solution in solutions)
