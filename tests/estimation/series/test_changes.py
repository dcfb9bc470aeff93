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
