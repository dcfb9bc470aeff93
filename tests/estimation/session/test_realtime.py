import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csr_array

from estimation import InputError, RealTimeFilter, Settings, read_session
from estimation.epochs import days_since
from estimation.filters.kalman.forward import ForwardPass
from estimation.filters.problem import Problem
from harness.planted import epoch_at, with_break, with_outliers
from harness.simulated import small_simulation

SIMULATED = small_simulation(scan_interval_s=300)
SESSION = SIMULATED.session
NAMES = [station.name for station in SESSION.stations]


def replay(session, **settings):
    live = RealTimeFilter(NAMES, Settings(**settings))
    return [live.update(scan) for scan in live.scans(session)]


def test_scan_by_scan_across_a_save_ends_as_the_batch_forward_pass():
    live = RealTimeFilter(NAMES)
    scans = live.scans(SESSION)
    for count, scan in enumerate(scans):
        if count in (0, 1, 100):
            live = RealTimeFilter.from_bytes(live.to_bytes())
        assert live.update(scan).used.all()

    def joined(name):
        return np.concatenate([getattr(scan, name) for scan in scans])

    time = np.concatenate(
        [np.full(len(scan.pairs), days_since(scans[0].epoch, scan.epoch)) for scan in scans]
    )
    batch = Problem(
        time=time,
        value=joined("value_m") - live._state.clock_offset_m[joined("pairs")] @ [-1, 1],
        variance=joined("variance_m2"),
        used=joined("reason") == "",
        processes=tuple(each.process for each in scans[0].parameters),
        state_design=csr_array(joined("design")),
        constant_design=csr_array((len(time), 0)),
        constraints=np.zeros((0, 0)),
        shared_design=csr_array(joined("shared_m")),
    )
    np.testing.assert_allclose(live._state.moments, ForwardPass(batch).moments, rtol=1e-6, atol=1e-7)


def test_wet_delays_converge_on_the_truth():
    results = [result for result in replay(SESSION)[50:] if NAMES[0] in result.zwd_mm]
    value_mm, sigma_mm = np.array([result.zwd_mm[NAMES[0]] for result in results]).T
    error_mm = value_mm - SIMULATED.truth.stations[NAMES[0]].at(
        "zwd_mm", np.array([r.epoch for r in results])
    )
    assert error_mm.std() < 6
    assert 0.5 < np.sqrt(np.mean((error_mm / sigma_mm) ** 2)) < 1.3


def test_outliers_are_gated():
    session, hit = with_outliers(SESSION, 0.02, 2, 1000)
    used = np.concatenate([result.used for result in replay(session)])
    settled = np.arange(len(hit)) > 200
    np.testing.assert_array_equal(used[settled], ~hit[settled])


@pytest.mark.parametrize("size_ns", [1.0, -1000.0])
@pytest.mark.parametrize("name", NAMES[:2])
def test_breaks_are_detected_on_the_reference_clock_too(name, size_ns):
    results = replay(with_break(SESSION, name, 0.5, size_ns), reference_clock=NAMES[0])
    (result,) = [result for result in results if result.breaks_ns]
    assert result.breaks_ns == {name: pytest.approx(size_ns, abs=0.3)}
    assert np.timedelta64(0, "m") < result.epoch - epoch_at(SESSION, 0.5) < np.timedelta64(1, "h")
    assert np.concatenate([result.used for result in results]).mean() > 0.98


def test_a_late_scan_or_an_unknown_station_is_refused_and_changes_nothing():
    live = RealTimeFilter(NAMES)
    first, second, *_ = live.scans(SESSION)
    live.update(second)
    saved = live.to_bytes()
    with pytest.raises(InputError, match="too late"):
        live.update(first)
    assert live.to_bytes() == saved
    with pytest.raises(InputError, match=f"{NAMES[0]} is not one of"):
        RealTimeFilter(NAMES[1:]).scans(SESSION)


def test_stations_may_join_one_scan_at_a_time():
    whole, joining = RealTimeFilter(NAMES), RealTimeFilter(NAMES)
    scans = [scan for scan in whole.scans(SESSION)[:60] if 0 not in scan.pairs] + whole.scans(SESSION)[60:90]
    for scan in scans:
        seen = np.flatnonzero(scan.design.any(axis=0))
        own = replace(scan, design=scan.design[:, seen], parameters=tuple(scan.parameters[i] for i in seen))
        expected, found = whole.update(scan), joining.update(own)
    assert NAMES[0] in {each.owner for each in joining._state.parameters}
    for name, pair in expected.zwd_mm.items():
        assert found.zwd_mm[name] == pytest.approx(pair, abs=0.5)


@pytest.mark.parametrize("name", ["default", "ignored"])
def test_a_filter_saved_by_the_first_release_goes_on_as_it_would_have(name):
    folder = Path(__file__).with_name("realtime_1.0.0")
    live = RealTimeFilter.from_bytes((folder / f"{name}.filter").read_bytes())
    for scan in live.scans(read_session(folder / "session.ngs.gz"))[50:]:
        live = RealTimeFilter.from_bytes(live.to_bytes())
        result = live.update(scan)
    for quantity, expected in json.loads((folder / "expected.json").read_text())[name].items():
        assert getattr(result, quantity).keys() == expected.keys()
        for station, pair in expected.items():
            assert getattr(result, quantity)[station] == pytest.approx(pair, abs=0.01)
