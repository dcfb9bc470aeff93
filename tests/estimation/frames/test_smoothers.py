from dataclasses import replace

import numpy as np
import pytest

from estimation.epochs import to_mjd
from estimation.frames import editing
from estimation.frames.build import Background, build_frame
from estimation.frames.loading_noise import MEAN_NOISE
from estimation.frames.settings import FrameSettings
from estimation.frames.simulation import Network, simulate
from estimation.geodesy.helmert import helmert_design
from harness.dense_frame import dense_smoother

UNEDITED = {"outlier_limit": 0, "raise_floor": False, "provisional_jump_mm": 0, "post_seismic": "off"}
SHIFT_SIGMA_MM = 20.0


@pytest.fixture
def known_shift_sigma(monkeypatch):
    monkeypatch.setattr(editing, "_shift_sigma_mm", lambda shift_mm: np.full_like(shift_mm, SHIFT_SIGMA_MM))


def least_squares(simulated, epoch, *, transformed):
    """Positions and velocities (stations, 2, 3) and their covariance, from normal equations."""
    count = len(simulated.names)
    size = 6 * count + 6 * len(simulated.sessions)
    normal, right = np.diag([0] * 6 * count + [SHIFT_SIGMA_MM**-2] * (size - 6 * count)), np.zeros(size)
    for number, session in enumerate(simulated.sessions):
        index = np.searchsorted(simulated.names, session.station)
        years = (to_mjd(session.epoch[0]) - to_mjd(epoch)) / 365.25
        shift = np.kron(
            np.eye(len(simulated.sessions))[number], helmert_design(simulated.origin_m[index]).reshape(-1, 6)
        )
        design = np.hstack(
            [np.kron(np.eye(count)[index], np.kron([1, years], np.eye(3))), shift * transformed]
        )
        weighted = np.linalg.solve(session.covariance_mm2, design).T
        normal += weighted @ design
        right += weighted @ (session.position_m - simulated.origin_m[index]).ravel() * 1000
    covariance = np.linalg.inv(normal)
    return (covariance @ right)[: 6 * count].reshape(count, 2, 3), covariance[: 6 * count, : 6 * count]


@pytest.mark.usefixtures("known_shift_sigma")
@pytest.mark.parametrize("shift_mm", [0, 20])
@pytest.mark.parametrize("linear", [{"noise_scale": 0}, {"process": "linear"}])
def test_without_process_noise_the_frame_is_weighted_least_squares(shift_mm, linear):
    simulated = simulate(Network(shift_mm=shift_mm))
    frame = build_frame(simulated.sessions, FrameSettings(**linear))
    expected, covariance = least_squares(simulated, frame.epoch, transformed=shift_mm > 0)

    for station, origin_m, (position_mm, velocity) in zip(
        frame.stations, simulated.origin_m, expected, strict=True
    ):
        (segment,) = station.segments
        offset_mm = 1000 * (station.origin_m - origin_m)
        years = (to_mjd(station.series.epoch) - to_mjd(frame.epoch))[:, None] / 365.25
        assert segment.position_mm + offset_mm == pytest.approx(position_mm, abs=0.001)
        assert segment.velocity_mm_per_year == pytest.approx(velocity, abs=0.001)
        assert station.series.position_mm + offset_mm == pytest.approx(
            position_mm + years * velocity, abs=0.001
        )
    assert frame.segment_covariance == pytest.approx(covariance, abs=1e-4)


@pytest.mark.usefixtures("known_shift_sigma")
@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize("process", ["random_walk", "integrated_random_walk"])
def test_with_process_noise_the_frame_is_the_dense_smoother(process, correlated):
    network = Network(
        6, 45, per_session=(4, 6), walk_scale=0.1, annual_mm=3, correlated=correlated, earthquake_year=2
    )
    simulated = simulate(network)
    settings = FrameSettings(process=process, seasonal="annual", min_volume_m3=0, **UNEDITED)
    frame = build_frame(simulated.sessions, settings, Background(breaks=simulated.breaks))
    integrated = process == "integrated_random_walk"
    expected = dense_smoother(
        simulated,
        np.full(3, 1e-4) if integrated else 0.1 * MEAN_NOISE.psd,
        integrated=integrated,
        shift_sigma_mm=np.full((45, 6), SHIFT_SIGMA_MM) if correlated else None,
        break_at=(0, to_mjd(simulated.breaks[0].epoch)),
    )

    for index, station in enumerate(frame.stations):
        series, offset_mm = station.series, 1000 * (station.origin_m - simulated.origin_m[index])
        position_mm, covariance_mm2, velocity = zip(
            *(expected[name, index] for name in series.session), strict=True
        )
        assert series.position_mm + offset_mm == pytest.approx(np.array(position_mm), abs=0.01)
        assert series.velocity_mm_per_year == pytest.approx(np.array(velocity), abs=0.01)
        assert series.covariance_mm2 == pytest.approx(np.array(covariance_mm2), rel=0.01, abs=0.02)


def test_a_rejected_position_counts_no_more_than_a_missing_one():
    sessions = simulate(Network(walk_scale=0.1, per_session=(8, 8))).sessions
    spoilt, name = sessions[30], sessions[30].station[0]
    wrong = replace(spoilt, position_m=spoilt.position_m + np.eye(8, 3) * np.eye(8, 1) * 5000)
    fixed = replace(spoilt, covariance_mm2=spoilt.covariance_mm2 * (np.arange(24) >= 3))
    with_outlier, without = (
        build_frame([*sessions[:30], each, *sessions[31:]], FrameSettings()).station(name)
        for each in (wrong, fixed)
    )

    assert np.flatnonzero(~with_outlier.series.used).tolist() == [30]
    kept_m = with_outlier.origin_m + with_outlier.series.position_mm[with_outlier.series.used] / 1000
    assert kept_m == pytest.approx(without.origin_m + without.series.position_mm / 1000, abs=1e-6, rel=0)
