from dataclasses import replace

import numpy as np
import pytest

from estimation.codec import from_bytes, to_bytes
from estimation.errors import InputError
from estimation.frames.build import Background, build_frame
from estimation.frames.prediction import predict
from estimation.frames.process import post_seismic_factor
from estimation.frames.records import Break, Frame
from estimation.frames.settings import FrameSettings
from estimation.frames.simulation import LONG_RECORD, Network, simulate
from estimation.frames.update import NeedsFullRunError, update_frame
from estimation.geodesy.ellipsoid import up_east_north

DAY = np.timedelta64(1, "D")


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def moved(simulated, name, shift_mm, first, last=None):
    """The sessions, with a station displaced in up, east and north from session `first` on."""
    shift_m = np.array(shift_mm) @ up_east_north(simulated.origin_m[simulated.names.index(name)]) / 1000
    sessions = list(simulated.sessions)
    sessions[first:last] = [
        replace(s, position_m=s.position_m + np.outer(s.station == name, shift_m))
        for s in sessions[first:last]
    ]
    return sessions


@pytest.fixture(scope="module")
def long_record():
    return simulate(LONG_RECORD)


def long_frame(simulated, **changes):
    background = Background(breaks=simulated.breaks, loading=simulated.loading)
    return build_frame(simulated.sessions, FrameSettings(**changes), background)


def test_post_seismic_scaling_follows_an_earthquake_better_than_constant_noise(long_record):
    errors_mm = {}
    for scaling in ("off", "linear", "quadratic", "exponential"):
        frame = long_frame(long_record, post_seismic=scaling)
        errors_mm[scaling] = rms(long_record.first_year_errors(frame)[0])
    assert max(errors_mm["linear"], errors_mm["quadratic"], errors_mm["exponential"]) < 0.6 * errors_mm["off"]
    assert np.linalg.norm(frame.stations[0].breaks[0].jump_mm) == pytest.approx(3000, rel=0.05)


def test_errors_match_sigmas_and_time_variable_noise_moves_millimetres(long_record):
    frames = {
        model: long_frame(long_record, noise_model=model) for model in ("constant", "window", "seasonal")
    }
    error_mm = {}
    for model, frame in frames.items():
        error_mm[model], sigma_mm = np.concatenate(
            [long_record.errors(frame, n) for n in long_record.names], axis=1
        )
        assert rms(error_mm[model] / sigma_mm) == pytest.approx(1, abs=0.08)
    for model in ("window", "seasonal"):
        assert 1 < np.abs(error_mm[model] - error_mm["constant"]).max() < 15
        assert rms(error_mm[model]) < rms(error_mm["constant"])


@pytest.mark.parametrize(
    ("scaling", "halfway"), [("linear", 5.5), ("quadratic", 3.25), ("exponential", 10**0.5)]
)
def test_post_seismic_factor_falls_from_ten_to_one_in_a_year(scaling, halfway):
    earthquake = Break("A", np.datetime64("1858-11-17", "ns"), "earthquake", jump_mm=(0, -3000, 1500))
    mjd = np.array([-1, 0, 365.25 / 2, 366])
    factor = post_seismic_factor([earthquake], FrameSettings(post_seismic=scaling), mjd)
    assert factor[:, 1] == pytest.approx([1, 10, halfway, 1])
    assert factor[1] == pytest.approx([1, 10, 5.5])


@pytest.mark.parametrize("shift_mm", [0, 30])
def test_outliers_are_found_and_little_else(shift_mm):
    simulated = simulate(Network(n_sessions=150, per_session=(6, 8), walk_scale=0.1, shift_mm=shift_mm))
    planted = set()
    for number, size_mm in [(0, 300), (20, 90), (21, -90), (22, 2e6), (70, 1e3), (149, 120)]:
        name = simulated.sessions[number].station[0]
        simulated = replace(
            simulated, sessions=moved(simulated, name, [size_mm, 0, size_mm / 2], number, number + 1)
        )
        planted.add((name, simulated.sessions[number].name))
    frame = build_frame(simulated.sessions, FrameSettings())

    rejected = {(s.name, name) for s in frame.stations for name in s.series.session[~s.series.used]}
    assert planted <= rejected
    assert len(rejected - planted) <= 1
    assert frame.transformation_sigma_mm.any() == bool(shift_mm)
    assert not frame.suggestions


def test_the_published_preset_rejects_beyond_ten_centimetres():
    simulated = simulate(Network(per_session=(8, 8)))
    sessions = moved(
        replace(simulated, sessions=moved(simulated, "ST001", [0, 60, 0], 10, 11)),
        "ST001",
        [0, 140, 0],
        40,
        41,
    )
    station = build_frame(sessions, FrameSettings.build("published")).station("ST001")
    assert np.flatnonzero(~station.series.used).tolist() == [40]
    assert station.floor_mm == pytest.approx(10)


def test_the_floor_rises_until_optimistic_sigmas_fit():
    simulated = simulate(Network(n_sessions=400, walk_scale=0.1, noise_scale=3))
    frame = build_frame(simulated.sessions, FrameSettings())
    error_mm, sigma_mm = np.concatenate([simulated.errors(frame, name) for name in simulated.names], axis=1)
    assert rms(error_mm / sigma_mm) == pytest.approx(1, abs=0.15)
    assert np.median([station.floor_mm for station in frame.stations]) == pytest.approx(4 * 8**0.5, rel=0.2)


def test_a_repair_keeps_the_velocity_and_an_earthquake_renews_it():
    simulated = simulate(Network(per_session=(8, 8)))
    sessions, epoch = moved(simulated, "ST002", [44, 0, 0], 30), simulated.sessions[30].epoch[0] - DAY / 2
    for kind, same in (("position", True), ("earthquake", False)):
        frame = build_frame(sessions, FrameSettings(), Background(breaks=[Break("ST002", epoch, kind)]))
        first, second = frame.station("ST002").segments
        assert (first.n_sessions, second.n_sessions) == (30, 30)
        assert np.array_equal(first.velocity_mm_per_year, second.velocity_mm_per_year) == same


def test_a_small_jump_is_only_suggested_and_a_large_one_is_bridged_meanwhile():
    simulated = simulate(Network(n_sessions=200, per_session=(8, 8), shift_mm=15))
    sessions = moved(
        replace(simulated, sessions=moved(simulated, "ST001", [45, 0, 0], 60)), "ST004", [0, 3000, 0], 120
    )
    frame = build_frame(sessions, FrameSettings())

    small, large = frame.suggestions
    assert (small.station, small.kind, large.station, large.kind) == (
        "ST001",
        "position",
        "ST004",
        "earthquake",
    )
    assert sessions[59].epoch[0] < small.epoch < sessions[60].epoch[0]
    assert sessions[119].epoch[0] < large.epoch < sessions[120].epoch[0]
    assert [len(frame.station(name).segments) for name in ("ST001", "ST004")] == [1, 2]
    assert frame.station("ST004").series.used.all()

    decided = Background(breaks=[replace(large, origin="user")], dismissed=[small])
    assert not build_frame(sessions, FrameSettings(), decided).suggestions


@pytest.mark.parametrize(("creep_mm_per_year", "kind"), [(0, "position"), (30, "earthquake")])
def test_an_uplift_counts_as_an_earthquake_if_the_velocity_changes(creep_mm_per_year, kind):
    simulated = simulate(Network(n_sessions=120, per_session=(8, 8)))
    up, start = up_east_north(simulated.origin_m[2])[0], simulated.sessions[60].epoch[0]
    sessions = simulated.sessions[:60]
    for session in simulated.sessions[60:]:
        rise_mm = 300 + creep_mm_per_year * (session.epoch[0] - start) / np.timedelta64(365, "D")
        risen_m = np.outer(session.station == "ST002", up * rise_mm / 1000)
        sessions.append(replace(session, position_m=session.position_m + risen_m))
    frame = build_frame(sessions, FrameSettings())
    assert [each.kind for each in frame.suggestions] == [kind]
    before, after = (segment.velocity_mm_per_year for segment in frame.station("ST002").segments)
    assert up @ (after - before) == pytest.approx(creep_mm_per_year, abs=6)


def test_co_located_antennas_share_their_velocity():
    simulated = simulate(Network(per_session=(8, 8)))
    twins = [
        replace(
            s,
            name=f"{s.name}T",
            station=np.where(s.station == "ST000", "TWIN", s.station),
            position_m=s.position_m + 70 * (s.station == "ST000")[:, None],
        )
        for s in simulated.sessions[::3]
    ]
    for km, same in ((1, True), (0, False)):
        frame = build_frame([*simulated.sessions, *twins], FrameSettings(colocation_km=km))
        one, other = (frame.station(name).segments[0].velocity_mm_per_year for name in ("ST000", "TWIN"))
        assert np.array_equal(one, other) == same


def test_selection_follows_the_thesis_and_gives_reasons():
    simulated = simulate(Network(per_session=(3, 8)))
    visitor = replace(
        simulated.sessions[0], name="VISIT", station=np.char.add(simulated.sessions[0].station, "X")
    )
    frame = build_frame([*simulated.sessions, visitor], FrameSettings())
    small = {session.name for session in simulated.sessions if len(session.station) < 4}
    assert {frame.left_out[name] for name in small} == {"number of stations: only 3"}
    assert frame.left_out[visitor.station[0]] == "observed for only 0 days"
    assert not frame.sessions & {*small, "VISIT"}

    short = simulate(Network(years=0.5)).sessions
    assert "limit was lowered" in build_frame(short, FrameSettings()).notices[0]
    with pytest.raises(InputError, match="No data is left"):
        build_frame(short, FrameSettings(selection="strict"))


@pytest.mark.parametrize("changes", [{}, {"process": "integrated_random_walk", "seasonal": "semiannual"}])
def test_an_update_gives_the_latest_state_of_a_full_run(changes):
    simulated = simulate(Network(n_sessions=90, walk_scale=0.1, annual_mm=3))
    settings = FrameSettings(raise_floor=False, outlier_limit=0, **changes)
    frame = from_bytes(Frame, to_bytes(build_frame(simulated.sessions[:-2], settings)))
    updated = update_frame(update_frame(frame, simulated.sessions[-2]), simulated.sessions[-1])
    full = build_frame(simulated.sessions, settings)

    later = simulated.sessions[-1].epoch[:1] + 200 * DAY
    for name in simulated.names:
        (position_mm, covariance), (expected_mm, expected) = (
            predict(f, name, later) for f in (updated, full)
        )
        offset_mm = 1000 * (updated.station(name).origin_m - full.station(name).origin_m)
        assert position_mm + offset_mm == pytest.approx(expected_mm, abs=0.001)
        assert covariance == pytest.approx(expected, abs=0.001)
    with pytest.raises(NeedsFullRunError, match="older"):
        update_frame(updated, replace(simulated.sessions[5], name="LATE"))


def test_an_update_rejects_an_outlier_despite_a_shifted_datum():
    simulated = simulate(Network(per_session=(8, 8), shift_mm=30))
    *earlier, newest = moved(simulated, "ST003", [0, 150, 0], 59)
    frame = update_frame(build_frame(earlier, FrameSettings()), newest)
    assert [station.name for station in frame.stations if not station.series.used[-1]] == ["ST003"]


def test_predictions_lie_within_their_sigmas():
    simulated = simulate(Network(30, 200, 8, (10, 16), walk_scale=0.1, annual_mm=3))
    frame = build_frame(simulated.sessions[30:150], FrameSettings(seasonal="annual"))
    epoch = np.array([simulated.sessions[number].epoch[0] for number in (5, 90, 195)]) + DAY
    normalised = []
    for station in frame.stations:
        position_mm, covariance = predict(frame, station.name, epoch)
        error_mm = position_mm + 1000 * (station.origin_m - simulated.true_m(station.name, epoch))
        normalised.append(error_mm / np.sqrt(np.diagonal(covariance, axis1=1, axis2=2)))
        assert predict(frame, station.name, station.series.epoch)[0] == pytest.approx(
            station.series.position_mm, abs=1e-3
        )
    before, among, after = np.sqrt(np.mean(np.square(normalised), axis=(0, 2)))
    assert 0.6 < before < 1.2
    assert 0.6 < among < 1.2
    assert after == pytest.approx(1, abs=0.2)
