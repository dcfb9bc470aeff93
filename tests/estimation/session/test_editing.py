"""Automatic and hand editing, on simulated sessions with planted faults."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from estimation import InputError, Settings, solve
from estimation.formats.sessions.records import FLAGGED_BY_ANALYST, ClockBreak
from estimation.session.edits import Edits
from estimation.session.solve import modelled
from harness.planted import (
    epoch_at,
    shifted,
    side,
    with_break,
    with_observations,
    with_outliers,
    zwd_difference_mm,
)
from harness.simulated import small_session

SESSION = small_session(stations=6, scan_interval_s=300)
NAMES = [station.name for station in SESSION.stations]
COUNT = len(SESSION.observations)
BASELINE = side(SESSION, NAMES[0]) * side(SESSION, NAMES[1]) != 0


@cache
def clean():
    return solve(SESSION)


def noise(seed=0):
    return np.random.default_rng(seed).normal(size=COUNT)


def said(solution, subject):
    return " ".join(decision.text for decision in solution.decisions if decision.subject == subject)


def test_a_clean_session_is_left_alone():
    assert clean().n_used >= COUNT - 2
    assert not clean().clock_breaks
    assert not clean().poor_because
    assert "reference clock" in said(clean(), clean().reference_clock)


@pytest.mark.parametrize(("share", "size_ns"), [(0.5, 0.3), (0.03, 2.0), (0.975, -1000.0), (0.3, 1e5)])
def test_a_break_of_the_reference_clock_is_found(share, size_ns):
    name = clean().reference_clock
    solution = solve(with_break(SESSION, name, share, size_ns), Settings(reference_clock=name))
    (found,) = solution.clock_breaks
    assert (found.station, found.size_ns) == (name, pytest.approx(size_ns, abs=0.12))
    assert abs(found.epoch - epoch_at(SESSION, share)) < np.timedelta64(15, "m")
    assert "jumps by" in said(solution, name)


def test_a_centimetre_is_found_where_the_noise_allows_it():
    quiet = {"white_noise_ps": 2, "clock_psd_cm2_per_day": 1, "zwd_psd_cm2_per_day": 2, "hours": 8}
    session = with_break(small_session(scan_interval_s=60, **quiet), NAMES[2], 0.5, 0.033)
    assert [found.station for found in solve(session).clock_breaks] == [NAMES[2]]


def test_several_breaks_are_found_among_gross_outliers():
    session = SESSION
    for name, share, size_ns in [(NAMES[1], 0.2, 900), (NAMES[1], 0.25, -1), (NAMES[3], 0.25, 20)]:
        session = with_break(session, name, share, size_ns)
    session, hit = with_outliers(session, 0.03, 0.5, 1e5)
    solution = solve(session)
    assert sorted(round(found.size_ns) for found in solution.clock_breaks) == [-1, 20, 900]
    assert solution.reference_clock not in (NAMES[1], NAMES[3])
    assert all(reason.startswith("outlier of") for reason in solution.residuals.reason[hit])
    assert solution.residuals.used[~hit].mean() > 0.995
    assert zwd_difference_mm(solution, clean()) < 1.5


@pytest.mark.parametrize(("spacing_ns", "share"), [(50, 0.05), (54.05, 0.03), (8.1, 0.03), (100, 0.2)])
def test_ambiguities_are_repaired(spacing_ns, share):
    hit = np.random.default_rng(1).random(COUNT) < share
    solution = solve(shifted(SESSION, spacing_ns * np.sign(noise()) * hit))
    assert solution.residuals.used[hit].mean() > 0.97
    assert "whole ambiguities" in said(solution, "Ambiguities")
    assert zwd_difference_mm(solution, clean()) < 1


def test_one_ambiguity_is_repaired_only_if_the_file_states_the_spacing():
    session = shifted(SESSION, 50.0 * (np.arange(COUNT) == 500))
    for spacing_s, used in [(50e-9, True), (np.nan, False)]:
        assert (
            solve(with_observations(session, ambiguity_s=np.full(COUNT, spacing_s))).residuals.used[500]
            == used
        )


def test_a_baseline_that_is_off_as_a_whole_is_mended():
    solution = solve(shifted(SESSION, 100.0 * BASELINE), Settings(baseline_clocks="fixed"))
    assert "triangles" in said(solution, f"{NAMES[0]}–{NAMES[1]}")
    assert solution.wrms_ps < 1.1 * clean().wrms_ps


def test_useless_stations_baselines_and_sources_are_left_out():
    source = np.bincount(SESSION.observations.source).argmax()
    for subject, rows in [
        (NAMES[2], side(SESSION, NAMES[2]) != 0),
        (f"{NAMES[0]}–{NAMES[1]}", BASELINE),
        (SESSION.sources[source].name, SESSION.observations.source == source),
    ]:
        solution = solve(shifted(SESSION, 300 * noise() * rows))
        assert "left out" in said(solution, subject)
        assert not solution.residuals.used[rows].any()
        assert solution.residuals.used[~rows].mean() > 0.98


def test_a_misplaced_source_is_freed():
    source = np.bincount(SESSION.observations.source).argmax()
    per_mas_ns = modelled(SESSION, Settings(), None).source_partial_s_per_rad[:, 1] * 4.848
    solution = solve(shifted(SESSION, 40 * per_mas_ns * (SESSION.observations.source == source)))
    index = solution.constants.index("dec", SESSION.sources[source].name)
    assert solution.constants.correction[index] == pytest.approx(40, abs=0.5)
    assert solution.n_used >= COUNT - 2


@pytest.mark.parametrize("preset", ["default", "published"])
def test_a_misplaced_source_in_two_scans_is_estimated_with_the_files_editing(preset):
    observations = SESSION.observations
    source = np.bincount(observations.source).argmax()
    own = observations.source == source
    scans, counts = np.unique(observations.scan[own], return_counts=True)
    others = own & ~np.isin(observations.scan, scans[np.argsort(-counts)[:2]])
    per_mas_ns = modelled(SESSION, Settings(), None).source_partial_s_per_rad[:, 1] * 4.848
    flagged = with_observations(SESSION, rejection=np.where(others, "unusable", ""))
    solution = solve(shifted(flagged, 40 * per_mas_ns * own), Settings.build(preset, {"editing": "file"}))
    index = solution.constants.index("dec", SESSION.sources[source].name)
    assert solution.constants.correction[index] == pytest.approx(40, abs=2)
    assert [decision.kind for decision in solution.decisions] == ["source_freed"]
    np.testing.assert_array_equal(solution.residuals.used, ~others)


def test_flagged_observations_are_taken_back_if_they_fit():
    flagged, wrong = np.arange(COUNT) % 40 == 20, np.arange(COUNT) % 120 == 20
    session = with_observations(SESSION, rejection=np.where(flagged, FLAGGED_BY_ANALYST, ""))
    solution = solve(shifted(session, 0.5 * wrong))
    assert solution.residuals.used[flagged & ~wrong].mean() > 0.85
    assert set(solution.residuals.reason[wrong]) == {FLAGGED_BY_ANALYST}


def test_a_run_of_ambiguities_is_told_from_two_breaks():
    for back_ns, n_breaks in [(-50, 0), (-43, 2)]:
        solution = solve(with_break(with_break(SESSION, NAMES[1], 0.4, 50), NAMES[1], 0.55, back_ns))
        assert len(solution.clock_breaks) == n_breaks
        assert solution.n_used >= COUNT - 2


@pytest.mark.parametrize(("true_share", "words"), [(1, ""), (0, "not applied"), (-1, "opposite sign")])
def test_cable_data_is_judged(true_share, words):
    at_station = SESSION.observations.station == 2
    cable_ns = 0.2 * noise()[SESSION.observations.scan, None] * at_station
    session = with_observations(shifted(SESSION, -true_share * cable_ns @ [-1, 1]), cable_s=cable_ns * 1e-9)
    solution = solve(session)
    assert words in said(solution, NAMES[2]) if words else "cable" not in said(solution, NAMES[2])
    assert solution.wrms_ps == pytest.approx(clean().wrms_ps, rel=0.05)


@pytest.mark.parametrize("size_ns", [1, 300])
def test_a_station_of_pure_noise_leaves_a_good_solution_of_the_others(size_ns):
    solution = solve(shifted(SESSION, size_ns * noise() * (side(SESSION, NAMES[2]) != 0)))
    assert [station.name for station in solution.stations] == NAMES[:2] + NAMES[3:]
    assert solution.n_used >= (side(SESSION, NAMES[2]) == 0).sum() - 2
    assert not solution.poor_because
    assert not solution.clock_breaks


def test_a_station_loses_only_the_hours_in_which_it_is_noise():
    epoch = SESSION.observations.epoch
    bad = (
        (side(SESSION, NAMES[2]) != 0) & (epoch > epoch_at(SESSION, 0.4)) & (epoch < epoch_at(SESSION, 0.65))
    )
    solution = solve(shifted(SESSION, 300 * noise() * bad))
    assert "most of its delays then are noise" in said(solution, NAMES[2])
    assert not solution.residuals.used[bad].any()
    assert solution.residuals.used[~bad].mean() > 0.98
    assert not solution.clock_breaks


def test_a_session_that_cannot_be_saved_is_marked_poor():
    assert "scatter" in solve(shifted(SESSION, 30 * noise())).poor_because[0]


def test_an_unedited_break_does_not_pass_in_silence():
    broken = with_break(SESSION, NAMES[1], 0.5, 100)
    assert solve(broken, Settings.build("published", {"editing": "file"})).poor_because
    tuned = solve(broken, Settings(editing="file", reference_clock=NAMES[0]))
    assert any(f"clock of {NAMES[1]} wanders" in notice for notice in tuned.notices)


def test_a_noisy_station_is_kept_and_named():
    solution = solve(shifted(SESSION, 0.1 * noise()[SESSION.observations.scan] * side(SESSION, NAMES[1])))
    (notice,) = [notice for notice in solution.notices if "noisy" in notice]
    assert NAMES[1] in notice
    assert solution.n_used > 0.99 * COUNT


def test_every_estimator_and_preset_gets_the_same_observations():
    session, _ = with_outliers(SESSION, 0.03, 0.05, 1)
    used = solve(session).residuals.used
    assert not used.all()
    np.testing.assert_array_equal(
        solve(session, Settings.build("published", {"estimator": "lsm"})).residuals.used, used
    )


def test_hand_edits_overrule_the_file_and_the_editing():
    flagged = with_observations(SESSION, rejection=np.where(np.arange(COUNT) == 9, "flagged", ""))
    session = shifted(flagged, 0.4 * (np.arange(COUNT) == 700))
    assert not solve(session).residuals.used[[9, 700]].any()
    residuals = solve(session, edits=Edits(rejected=frozenset({3}), restored=frozenset({9, 700}))).residuals
    assert residuals.used[[3, 9, 700]].tolist() == [False, True, True]
    assert residuals.reason[3] == "rejected by hand"
    assert abs(residuals.residual_ps[3]) < 200


def test_breaks_are_added_and_removed_by_hand():
    middle, late = (ClockBreak(NAMES[1], epoch_at(SESSION, share)) for share in (0.5, 0.8))
    session = replace(with_break(SESSION, NAMES[1], 0.5, 0.4), clock_breaks=(middle,))
    found = solve(session, edits=Edits(added_breaks=(late,), removed_breaks=(middle,))).clock_breaks
    assert [(clock_break.epoch, clock_break.origin) for clock_break in found] == [(late.epoch, "user")]


def test_stations_baselines_and_sources_are_excluded_by_hand():
    source = SESSION.sources[SESSION.observations.source[0]].name
    edits = Edits(
        excluded_stations=frozenset({NAMES[4]}),
        excluded_baselines=frozenset({(NAMES[1], NAMES[0])}),
        excluded_sources=frozenset({source}),
    )
    solution = solve(SESSION, Settings(editing="file"), edits=edits)
    excluded = (side(SESSION, NAMES[4]) != 0) | BASELINE | (solution.residuals.source == source)
    np.testing.assert_array_equal(solution.residuals.used, ~excluded)
    assert NAMES[4] not in [station.name for station in solution.stations]
    with pytest.raises(InputError, match="station excluded by hand"):
        solve(SESSION, edits=Edits(excluded_stations=frozenset(NAMES[1:])))
