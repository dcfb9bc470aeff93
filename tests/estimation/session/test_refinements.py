"""The refinements of the stochastic model: who gets them, and what each does."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from estimation import Settings, solve
from estimation.products.outputs import baseline_lengths
from estimation.session.parameters.kinds import Kind
from estimation.session.parameters.model import build_model
from estimation.session.solve import ready_to_estimate
from harness import reference_files as files
from harness.planted import shifted, side
from harness.simulated import small_session

SESSION = small_session()
FIRST = SESSION.stations[0].name
ADDED = {Kind.FAST_NORTH_GRADIENT, Kind.FAST_EAST_GRADIENT, Kind.MAPPING_ERROR}
NEW_SETTINGS = {
    "refinements",
    "heavy_tails",
    "fast_gradient_mm",
    "fast_gradient_correlation_h",
    "turbulence_factor",
    "mapping_error_mm",
}


@cache
def ready(preset="default", **overrides):
    return ready_to_estimate(SESSION, Settings.build(preset, {"editing": "file", **overrides}))


def added_kinds(analysis):
    model = build_model(analysis)
    return ADDED & {label.kind for label in (*model.processes, *model.constants)}


@pytest.mark.parametrize(
    ("preset", "overrides", "refined"),
    [
        ("default", {}, True),
        ("default", {"noise_tuning": "off"}, False),
        ("default", {"shared_noise_mm": 0}, False),
        ("published", {}, False),
        ("published", {"noise_tuning": "station"}, False),
    ],
)
def test_settings_stored_without_the_refinements_keep_their_meaning(preset, overrides, refined):
    settings = Settings.build(preset, overrides)
    assert Settings.model_validate(settings.model_dump(mode="json", exclude=NEW_SETTINGS)) == settings
    analysis = ready(preset, **overrides).analysis
    assert added_kinds(analysis) == (ADDED if refined else set())
    assert (analysis.tail_variance_m2 is not None) == refined


def test_each_refinement_has_its_switch():
    assert not added_kinds(ready(refinements="off").analysis)
    analysis = ready(fast_gradient_mm=0, mapping_error_mm=0, heavy_tails=False).analysis
    assert (added_kinds(analysis), analysis.tail_variance_m2, analysis.source_sigma_factor) == (
        set(),
        None,
        None,
    )


def test_the_turbulence_factor_raises_what_was_tuned_and_not_what_was_stated():
    plain, raised = ready(turbulence_factor=1).analysis.noise, ready().analysis.noise
    np.testing.assert_allclose(raised.fast_gradient_variance, 3**0.5 * plain.fast_gradient_variance)
    np.testing.assert_allclose(raised.shared_slant_variance, 3 * plain.shared_slant_variance)
    np.testing.assert_array_equal(raised.zwd_psd, plain.zwd_psd)
    assert ready(shared_slant_noise_mm=2).analysis.noise.at(0)["shared_slant_noise_mm"] == pytest.approx(2)


def test_the_likelihood_finds_fast_gradients_where_they_are():
    analysis = ready().analysis
    delays, hours = analysis.delays, 24 * analysis.time
    toward_north = (delays.gradient_mapping * np.cos(delays.azimuth_rad) * (analysis.pairs == 0)).sum(axis=1)
    planted_ns = 0.01 * np.sin(2 * np.pi * hours / 3) * toward_north * side(SESSION, FIRST)
    found = solve(shifted(SESSION, planted_ns), Settings(editing="file")).station(FIRST)
    assert found.noise["fast_gradient_mm"] > 2 * analysis.noise.at(0)["fast_gradient_mm"]


def test_the_estimators_agree_on_the_refined_model():
    kf, lsm, srif = (
        np.array([row[2:] for row in baseline_lengths(ready().solved_by(name))])
        for name in ("kf", "lsm", "srif")
    )
    np.testing.assert_allclose(srif, kf, rtol=0, atol=1e-5)
    assert np.all(1000 * np.abs(lsm - kf)[:, 0] < kf[:, 1])
    np.testing.assert_allclose(lsm[:, 1], kf[:, 1], rtol=0.2)


def test_moving_a_station_in_the_frame_changes_no_baseline():
    first, *others = SESSION.stations
    moved = replace(first, position_m=first.position_m + np.array([0.02, 0, 0]))
    before, after = (
        solve(SESSION, library=files.library_of(files.station_names(stations), files.ssc(stations)))
        for stations in (SESSION.stations, (moved, *others))
    )
    shift_m = after.station(FIRST).apriori_position_m - before.station(FIRST).apriori_position_m
    assert shift_m == pytest.approx([0.02, 0, 0], abs=2e-4)
    for one, other in zip(baseline_lengths(before), baseline_lengths(after), strict=True):
        assert one[2] == pytest.approx(other[2], abs=3e-4)
