import json
from dataclasses import asdict, replace
from functools import cache

import numpy as np
import pytest

from estimation.geodesy.ellipsoid import up_east_north
from estimation.series.changes import what_changed
from estimation.session.settings import Settings
from estimation.session.solution import EstimatedBreak
from estimation.session.solve import solve
from harness.simulated import small_session


@cache
def solution():
    return solve(small_session(hours=8), Settings(editing="file", noise_tuning="off"))


def test_a_solution_does_not_differ_from_itself():
    change = what_changed(solution(), solution())
    assert (change.zwd_rms_mm, change.position_mm, change.differences) == (0, 0, ())


def test_planted_changes_are_measured_and_named():
    old = solution()
    first, gone, *others = old.stations
    zwd = first.series["zwd_mm"]
    moved = replace(
        first,
        position_m=first.position_m + 0.007 * up_east_north(first.position_m)[0],
        series={"zwd_mm": replace(zwd, epoch=zwd.epoch[5:], value=zwd.value[5:] - 2)},
    )
    new = replace(
        old,
        stations=(moved, *others),
        settings={**old.settings, "editing": "auto"},
        clock_breaks=(EstimatedBreak(first.name, np.datetime64("2020-01-06T03:00", "ns"), 1, 0.1, "user"),),
    )
    change = what_changed(old, new)
    assert (change.zwd_rms_mm, change.position_mm) == pytest.approx((2, 7), abs=1e-4)
    assert (change.stations[0].zwd_mean_mm, change.stations[0].up_mm) == pytest.approx((-2, 7), abs=1e-4)
    assert change.differences == (
        "Setting editing: file → auto",
        f"{gone.name} is no longer in the solution",
        f"Clock break added: {first.name} at 2020-01-06T03:00:00Z",
    )
    assert json.dumps(asdict(change), allow_nan=False)
    assert (change.zwd_station, change.position_station) == (first.name, first.name)


def test_earth_orientation_is_compared_at_one_epoch():
    old = solution()
    old = replace(old, eop=replace(old.eop, rate_per_day=np.array([0, 0, -1.0, 0, 0])))
    value = old.eop.value + np.array([0.05, 0, -0.25 + 0.003, 0, 0])
    new = replace(old, epoch=old.epoch + np.timedelta64(6, "h"), eop=replace(old.eop, value=value))
    changes = {each.name: each.change for each in what_changed(old, new).eop}
    assert changes == pytest.approx({"x pole": 50, "y pole": 0, "UT1": 3, "dX": 0, "dY": 0}, abs=1e-6)


def test_a_change_of_many_models_is_one_sentence():
    loads = ["harmonic_loading", "ocean_loading", "ocean_pole_tide", "post_seismic", "thermal_deformation"]
    old = dict.fromkeys(loads, "missing") | {"eop": "C04", "libration": "IERS 2010", "pole_tide": "IERS 2010"}
    new = old | dict.fromkeys(loads, "a file") | {"eop": "finals", "libration": "off"}
    assert what_changed(replace(solution(), models=old), replace(solution(), models=new)).differences == (
        "Of the models, harmonic loading, ocean loading, ocean pole tide and 2 more are now applied; "
        "libration is no longer applied; Earth orientation is from another source",
    )
