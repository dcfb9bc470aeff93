from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from estimation.delay.model import model_delays
from estimation.errors import InputError
from estimation.formats.sessions.records import Source
from estimation.reference.library import ReferenceLibrary
from estimation.session.realtime.filter import RealTimeFilter
from estimation.session.resolving.resolve import resolve
from estimation.session.settings import Settings
from estimation.session.solve import solve
from harness import raw_sessions as raw
from harness.simulated import small_session

QUICK = Settings(editing="file", noise_tuning="off")


@cache
def real(folder, name):
    """The unedited session, its modelled delays, and the analyst's answers."""
    files = raw.archive_files(folder / "vgosdb" / f"{name}.tgz")
    session = raw.session_of(raw.unedited(files))
    assert not session.resolved
    library = None if session.stored_model else ReferenceLibrary.from_folder(folder / "reference")
    return session, model_delays(session, library), raw.Answers.of(files)


@cache
def simulated():
    return raw.session_of(raw.correlators_database(small_session()))


@pytest.mark.parametrize("name", raw.SESSIONS)
def test_ambiguities_and_ionosphere_are_the_analysts(real_data, name):
    session, delays, answers = real(real_data, name)
    resolution = resolve(session, delays, legacy_sidebands=True)
    assert raw.agreement(resolution, answers) >= 0.995
    if len(session.fringes.bands) == 2 and name != "20APR04XK":
        # The analyst of 2014 left up to 56 ns between a station's bands, where we leave the least.
        aligned = raw.with_analysts_integers(resolution, answers) if name == "14MAY06XA" else resolution
        assert raw.ionosphere_rms_ps(aligned, answers) < 1


@pytest.mark.parametrize(
    ("name", "stations"),
    [
        ("20APR06XA", ("FORTLEZA", "YARRA12M", "HART15M")),
        ("20APR06XA", ("ISHIOKA", "YARRA12M")),
        ("20APR06XA", ("BADARY", "ISHIOKA", "FORTLEZA", "MATERA")),
        ("20230511-r41102", ("HART15M", "WARK12M", "KOKEE")),
        ("21DEC20XA", ("HART15M", "AGGO", "SEJONG")),
    ],
)
def test_small_and_weak_networks(real_data, name, stations):
    rows = raw.among(real(real_data, name)[0], stations)
    session, delays, answers = raw.rows_of(real(real_data, name), rows)
    assert raw.agreement(resolve(session, delays), answers) >= 0.99


def test_versions_3_and_1_give_the_solution_of_version_4(real_data):
    files = raw.archive_files(real_data / "vgosdb" / "20APR06XA.tgz")
    library = ReferenceLibrary.from_folder(real_data / "reference")
    edited = solve(raw.session_of(files), library=library)
    for version, limit in ((3, 0.5), (1, 1.5)):
        solution = solve(raw.session_of(raw.unedited(files, version)), library=library)
        assert solution.n_used >= 0.97 * edited.n_used
        assert np.median(raw.length_differences(solution, edited)) < limit
        assert solution.session_code == "R1941"
        assert any("no weather or cable data" in each.text for each in solution.findings) == (version == 1)
        found = np.array([each.epoch for each in solution.clock_breaks if each.station == "YARRA12M"])
        for epoch in ("2020-04-07T01:04", "2020-04-07T12:20"):
            assert np.abs(found - np.datetime64(epoch)).min() < np.timedelta64(15, "m")


def test_version_1_says_what_it_lacks(real_data):
    files = raw.archive_files(real_data / "vgosdb" / "20APR06XK.tgz")
    session = raw.session_of(raw.unedited(files, 1))
    with pytest.raises(InputError, match=r"version 1, which has no a priori positions.*ISHIOKA"):
        solve(session)
    unknown = replace(
        session,
        stations=(replace(session.stations[0], name="NEWDISH"), *session.stations[1:]),
        sources=(Source("NEWQUASR", np.nan, np.nan), *session.sources[1:]),
    )
    solution = solve(unknown, library=ReferenceLibrary.from_folder(real_data / "reference"))
    residuals = solution.residuals
    lacking = (residuals.station == "NEWDISH").any(axis=1) | (residuals.source == "NEWQUASR")
    assert np.array_equal(residuals.reason == "no a priori position", lacking)
    assert {"NEWDISH", "NEWQUASR"} <= {each.subject for each in solution.findings}
    assert solution.wrms_ps < 40


def test_a_second_opinion_sets_the_analysts_work_aside(real_data):
    files = raw.archive_files(real_data / "vgosdb" / "20APR06XK.tgz")
    afresh = solve(raw.session_of(files), Settings(ambiguities="afresh"))
    unedited = solve(raw.session_of(raw.unedited(files)))
    assert np.array_equal(afresh.residuals.reason, unedited.residuals.reason)
    assert afresh.eop.value == pytest.approx(unedited.eop.value, abs=1e-9)


def test_a_file_without_raw_delays_has_no_second_opinion():
    with pytest.raises(InputError, match="cannot be resolved afresh"):
        solve(small_session(), Settings(ambiguities="afresh"))


def clean_ns(session):
    observations = session.observations
    return (observations.group_delay_s - observations.ionosphere_s) * 1e9


def errors_ns(resolution, jump_ns=0.0):
    errors = clean_ns(resolution.session) - clean_ns(small_session()) - jump_ns
    return raw.less_station_constants(small_session().observations.station, errors)


def test_a_simulated_session_gets_its_delays_back():
    resolution = resolve(simulated(), model_delays(simulated()))
    assert (resolution.session.observations.rejection == "").all()
    assert np.abs(errors_ns(resolution)).max() < 0.005


@pytest.mark.parametrize(("size_ns", "bands"), [(17, "XS"), (-1234.5, "XS"), (1e6 + 98, "XS"), (42, "S")])
def test_a_jump_does_not_spoil_the_ambiguities(size_ns, bands):
    session = simulated()
    observations, station = session.observations, session.stations[2].name
    epoch = np.sort(observations.epoch)[len(observations) // 2]
    resolution = resolve(raw.with_jump(session, station, epoch, size_ns, bands), model_delays(session))
    assert (resolution.session.observations.rejection == "").all()
    assert [found.station for found in resolution.clock_breaks] == [station] * (bands == "XS")
    errors = clean_ns(resolution.session) - clean_ns(small_session())
    for half in (observations.epoch < epoch, observations.epoch >= epoch):
        assert np.abs(raw.less_station_constants(observations.station[half], errors[half])).max() < 0.005


def test_a_station_of_random_delays_is_rejected_and_not_guessed():
    session = simulated()
    noisy = (session.observations.station == 1).any(axis=1)
    x, s = session.fringes.bands
    x = replace(
        x, group_delay_s=x.group_delay_s + noisy * np.random.default_rng(1).uniform(-25e-9, 25e-9, len(noisy))
    )
    solution = solve(replace(session, fringes=replace(session.fringes, bands=(x, s))), QUICK)
    assert np.array_equal(solution.residuals.reason == "unresolved ambiguity in X band", noisy)
    assert any(f"ambiguities of {session.stations[1].name} cannot" in each.text for each in solution.findings)


def test_the_real_time_filter_takes_a_correlators_session():
    session = simulated()
    live = RealTimeFilter([station.name for station in session.stations])
    results = [live.update(scan) for scan in live.scans(session)[:60]]
    assert np.concatenate([result.used for result in results[20:]]).mean() > 0.95
