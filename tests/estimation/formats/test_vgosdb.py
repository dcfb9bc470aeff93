from dataclasses import fields, replace

import numpy as np
import pytest

from estimation.epochs import to_mjd
from estimation.errors import InputError
from estimation.formats.sessions import rules
from estimation.formats.sessions.reading import read_session, read_session_bytes
from estimation.formats.sessions.records import FLAGGED_BY_ANALYST, ClockBreak
from harness.simulated import small_session
from harness.vgosdb import Repeated, names, tar_bytes, time_variables, vgosdb_of, zip_bytes

IONOSPHERE = "ObsDerived/Cal-SlantPathIonoGroup_bX.nc"


@pytest.fixture
def session():
    return small_session(hours=6)


@pytest.fixture
def database(session):
    return vgosdb_of(session)


def read(database):
    return read_session_bytes(tar_bytes(database.files(), ""), "session.tar")


def assert_same_observations(read_back, written):
    """Stations and sources may be listed in another order."""
    for field in fields(written.observations):
        ours, theirs = (getattr(s.observations, field.name) for s in (read_back, written))
        if field.name in ("station", "source"):
            ours = np.array([item.name for item in getattr(read_back, f"{field.name}s")])[ours]
            theirs = np.array([item.name for item in getattr(written, f"{field.name}s")])[theirs]
        if theirs is not None:
            np.testing.assert_array_equal(ours, theirs, err_msg=field.name)


@pytest.mark.parametrize("packing", ["", "gz", "bz2", "xz", "zip", "zipped tgz"])
def test_every_archive_gives_the_session_back(session, database, packing):
    packers = {"zip": zip_bytes, "zipped tgz": lambda files: zip_bytes({"a.tgz": tar_bytes(files)})}
    data = packers[packing](database.files()) if packing in packers else tar_bytes(database.files(), packing)
    read_back = read_session_bytes(data, "misleading.ngs")
    assert (read_back.name, read_back.format, read_back.notices) == (session.name, "vgosdb", ())
    assert read_back.reference_clock == session.stations[1].name
    assert_same_observations(read_back, session)


def test_a_folder_its_parent_and_a_wrapper_are_read(session, database, tmp_path):
    for path, data in database.files().items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_bytes(data)
    for path in (tmp_path, tmp_path / session.name, next(tmp_path.glob("*/*.wrp"))):
        assert_same_observations(read_session(path), session)


@pytest.mark.parametrize(
    ("preferred", "other"),
    [
        ("V004_iIVS_kall", "V005_iIVS_kngs"),
        ("V010_iGSFC_kall", "V004_iIVS_kall"),
        ("V004_kall_iIVS", "V004_iUSNO_kall"),
    ],
)
def test_the_preferred_wrapper_decides_which_files_count(database, preferred, other):
    files = {path: data for path, data in database.files().items() if not path.endswith(".wrp")}
    files[f"{database.name}/S_{other}.wrp"] = database.wrapper()
    database.remove("Solve/ClockSetup.nc")
    files[f"{database.name}/S_{preferred}.wrp"] = database.wrapper().replace(b"\n", b"\r\n")
    session = read_session_bytes(tar_bytes(files), "s.tgz")
    assert (session.name, session.reference_clock) == ("S", None)


def test_two_digit_years_and_the_hour_24():
    session = small_session(hours=6, start="2020-01-06T20:00")
    database = vgosdb_of(session)
    calendar = database.table("Observables/TimeUTC.nc")["YMDHM"]
    calendar[:, 0] -= 2000
    calendar[calendar[:, 3] == 0, 2:4] = 6, 24
    assert np.array_equal(read(database).observations.epoch, session.observations.epoch)


def test_a_single_baseline_is_stored_once():
    session = small_session(stations=2, hours=1)
    database = vgosdb_of(session)
    baseline = database.table("Observables/Baseline.nc")
    baseline["Baseline"] = Repeated(baseline["Baseline"][0], len(session.observations))
    assert_same_observations(read(database), session)


def test_blanks_in_names_become_underscores(session):
    stations = (replace(session.stations[0], name="HRAS 085"), *session.stations[1:])
    read_back = read(vgosdb_of(replace(session, stations=stations)))
    assert read_back.stations[0].name == "HRAS_085"
    assert np.isfinite(read_back.observations.pressure_hpa).all()


def test_each_rejection_has_its_reason(database):
    database.table("ObsEdit/Edit.nc")["DelayFlag"][:4] = 1, 2, 1, 1
    database.table("Observables/QualityCode_bX.nc")["QualityCode"][[2, 4, 7]] = b"3", b"0", b"3"
    database.table(IONOSPHERE)["Cal-SlantPathIonoGroupDataFlag"][3] = -1
    database.table("ObsEdit/GroupDelayFull_bX.nc")["GroupDelayFull"][5] = 9.97e36
    database.table("Observables/GroupDelay_bX.nc")["GroupDelaySig"][6] = 0
    assert read(database).observations.rejection[:8].tolist() == [
        *(FLAGGED_BY_ANALYST, rules.FLAGGED_UNUSABLE, rules.BAD_FRINGES, rules.NO_IONOSPHERE),
        *(rules.BAD_FRINGES, rules.UNREADABLE_DELAY, rules.NO_SIGMA, ""),
    ]


def test_signal_to_noise_ratios_and_quality_codes(session, database):
    assert read(database).observations.snr is None
    snr = np.arange(len(session.observations)) + 7.0
    database.tables["Observation"]["Observables/SNR_bX.nc"] = {"SNR": snr}
    database.table("Observables/QualityCode_bX.nc")["QualityCode"][:3] = b"G", b"\xff", b"5"
    observations = read(database).observations
    assert np.array_equal(observations.snr, snr)
    assert observations.quality_code[:4].tolist() == ["G", "", "5", "9"]


def test_before_2001_poor_fringes_are_rejected_whatever_the_flag():
    database = vgosdb_of(small_session(hours=1, start="1998-03-02"))
    database.table("Observables/QualityCode_bX.nc")["QualityCode"][:2] = b"4", b"5"
    assert read(database).observations.rejection[:2].tolist() == [rules.BAD_FRINGES, ""]


@pytest.mark.parametrize("has_file", [True, False])
def test_broadband_data_needs_no_ionosphere(session, database, has_file):
    n = len(session.observations)
    database.table(IONOSPHERE).update(
        {
            "Cal-SlantPathIonoGroup": Repeated(np.zeros(2), n),
            "Cal-SlantPathIonoGroupDataFlag": Repeated(-1, n),
        }
    )
    for path in ["Observables/GroupDelay_bS.nc"] + [IONOSPHERE] * (not has_file):
        database.remove(path)
    assert read(database).notices == (rules.NO_IONOSPHERE_NOTICE,)
    database.tables["Observation"]["Observables/DiffTec.nc"] = {"diffTec": np.zeros(n)}
    read_back = read(database)
    assert set(read_back.observations.rejection) == {""}
    assert not read_back.observations.ionosphere_s.any()
    assert read_back.notices == ()


def test_which_cable_data_is_applied(session, database):
    first, second, third = (station.name for station in session.stations[:3])
    for name, new_name in ((first, "Cal-Cable_kPcmt"), (second, "Cal-CableCorrections")):
        tables = database.tables[f"Station {name}"]
        tables[f"{name}/{new_name}.nc"] = tables.pop(f"{name}/Cal-Cable.nc")
    database.table("Solve/CalibrationSetup.nc")["StatCalFlag"] = np.array([1, 1, 2, 1, 3])
    read_back = read(database)
    observations = read_back.observations
    without = {
        s.name
        for i, s in enumerate(read_back.stations)
        if not observations.cable_s[observations.station == i].any()
    }
    assert without == {second, third}
    assert read_back.notices == (f"The file's analyst switched off the cable calibration of {third}.",)


@pytest.mark.parametrize("fault", [lambda p: p[:-2], lambda p: p * 0 - 999, lambda p: Repeated(0.0, len(p))])
def test_unusable_weather_is_missing(session, database, fault):
    name = session.stations[0].name
    weather = database.table(f"{name}/Met.nc")
    weather["AtmPres"] = fault(weather["AtmPres"])
    missing = np.isnan(read(database).observations.pressure_hpa)
    assert np.array_equal(missing, session.observations.station == 0)


def test_station_files_may_hold_scans_without_observations(session, database):
    name = session.stations[0].name
    observations = session.observations
    epoch = np.unique(observations.epoch[np.any(observations.station == 0, axis=1)])
    database.table(f"{name}/TimeUTC.nc").update(
        time_variables(np.insert(epoch, 0, epoch[0] - np.timedelta64(1, "m")))
    )
    weather = database.table(f"{name}/Met.nc")
    weather["AtmPres"] = np.insert(weather["AtmPres"], 0, 500.0)
    assert np.array_equal(read(database).observations.pressure_hpa, observations.pressure_hpa)


@pytest.mark.parametrize("day_zero", [0, 2_400_000.5])
def test_clock_breaks(session, database, day_zero):
    name, epoch = session.stations[2].name, np.datetime64("2020-01-06T03:00", "ns")
    database.tables["Session"]["Session/ClockBreak.nc"] = {
        "ClockBreakStationList": names([name, name, "ABSENT"]),
        "ClockBreakEpoch": day_zero + to_mjd(epoch) + np.array([0, 30, 0]),
    }
    assert read(database).clock_breaks == (ClockBreak(name, epoch),)


def test_a_session_without_a_part_of_calc_is_still_read(database):
    database.remove("ObsPart/Part-XYZ.nc")
    session = read(database)
    assert session.stored_model is None
    assert "no Part-XYZ file" in session.notices[0]


def test_a_version_without_resolved_delays_is_read_as_unresolved(database):
    for band in "SX":
        database.remove(f"ObsEdit/GroupDelayFull_b{band}.nc")
    session = read(database)
    assert not session.resolved
    assert not session.observations.ionosphere_s.any()


@pytest.mark.parametrize("path", ["ObsEdit/Edit.nc", IONOSPHERE, "Observables/Baseline.nc"])
def test_a_listed_file_that_matters_must_be_there(database, path):
    files = database.files()
    del files[f"{database.name}/{path}"]
    with pytest.raises(InputError, match=f"lists {path}, which is missing"):
        read_session_bytes(tar_bytes(files), "s.tgz")


@pytest.mark.parametrize(
    ("name", "n_stations", "n_observations", "n_accepted", "n_breaks"),
    [
        ("14MAY06XA", 17, 21_028, 18_535, 0),
        ("21DEC20XA", 14, 13_098, 11_856, 3),
        ("20APR06XA", 9, 6_868, 6_511, 2),
        ("20DEC22VG", 9, 19_875, 17_443, 0),
        ("20230511-r41102", 8, 3_225, 2_386, 1),
        ("21APR06VI", 2, 37, 36, 0),
        ("20APR04XK", 2, 39, 39, 0),
        ("20APR06XK", 4, 294, 279, 0),
    ],
)
def test_real_sessions_accept_what_their_analysts_used(
    real_data, name, n_stations, n_observations, n_accepted, n_breaks
):
    session = read_session(real_data / "vgosdb" / f"{name}.tgz")
    observations = session.observations
    above_cutoff = session.stored_model.elevation_rad.min(axis=1) >= np.radians(5)
    assert (session.name, len(session.stations), len(observations)) == (name, n_stations, n_observations)
    assert np.sum((observations.rejection == "") & above_cutoff) == n_accepted
    assert len(session.clock_breaks) == n_breaks
