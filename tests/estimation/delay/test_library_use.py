"""What the model takes from a library, what it does without, and what it says about either."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from estimation.delay.inputs import Footprint
from estimation.delay.model import model_delays, references_used
from estimation.delay.options import GLOBAL_MODELS, STATION_MODELS, ModelOptions
from estimation.errors import InputError
from estimation.formats.sessions.reading import read_session_bytes
from estimation.geodesy.ellipsoid import up_east_north
from estimation.reference.library import ReferenceLibrary
from harness import reference_files as files
from harness.reference_files import library_of
from harness.vgosdb import OCEAN_LOADING_S, vgosdb_of

# The library's loading series takes the place of the loading from pressure, which test_loading.py switches.
_WITH_A_SERIES = [model for model in STATION_MODELS if model != "pressure_loading"]


@pytest.fixture(scope="module")
def session():
    return files.new_year_session()


@pytest.fixture(scope="module")
def library(session):
    return library_of(*files.one_of_each(session).values())


def says(delays, words):
    return any(words in notice for notice in delays.notices)


def dated(session, day):
    epoch = session.observations.epoch
    observations = replace(
        session.observations, epoch=epoch + (np.datetime64(day) - np.datetime64("2020-01-01"))
    )
    return replace(session, observations=observations)


def local_shift_m(session, delays, index=0):
    header_m = session.stations[index].position_m
    return up_east_north(header_m) @ (delays.apriori.station_position_m[index] - header_m)


def test_without_a_library_it_says_what_is_missing_and_how_much_that_matters(session):
    delays = model_delays(session)
    assert delays.references == ()
    assert delays.apriori.station_trusted.all()
    assert {delays.models[m] for m in ("ocean_loading", "subdaily_eop", "thermal_deformation")} == {"missing"}
    for words in (
        "No ocean loading: stations move by 1 to 5 cm",
        "No station frame",
        "Niell",
        "up to 100 ps",
    ):
        assert says(delays, words)


def test_a_full_library_lacks_nothing(session, library):
    delays = model_delays(session, library)
    assert "missing" not in delays.models.values()
    assert not says(delays, "No ")
    unused = {file.kind for file in library.files if file.checksum not in delays.references}
    assert unused == {"vmf1_grid", "ray_traced", "master"}


@pytest.mark.parametrize("model", [*_WITH_A_SERIES, *GLOBAL_MODELS])
def test_each_model_can_be_switched_off(session, library, model):
    without = model_delays(session, library, ModelOptions(models_off=(model,)))
    assert without.models[model] == "off"
    assert np.abs(without.delay_s - model_delays(session, library).delay_s).max() > 1e-14


@pytest.mark.parametrize("model", _WITH_A_SERIES)
def test_and_at_one_station_only(session, library, model):
    name = session.stations[0].name
    without = model_delays(session, library, ModelOptions(models_off=(f"{model}:{name.lower()}",)))
    changed = np.abs(without.delay_s - model_delays(session, library).delay_s) > 1e-16
    assert changed.any()
    assert not changed[(session.observations.station != 0).all(axis=1)].any()
    assert without.models[model].endswith(f"off at {name}")


def test_bad_switches(session):
    with pytest.raises(InputError, match="Did you mean solid_tide"):
        ModelOptions(models_off=("solid_tides",))
    with pytest.raises(InputError, match="belongs to no station"):
        ModelOptions(models_off=("libration:KOKEE",))
    assert says(model_delays(session, None, ModelOptions(models_off=("solid_tide:KOKEE",))), "does not have")


@pytest.mark.parametrize("off", [(), ("ocean_loading", "post_seismic")])
def test_the_references_are_known_beforehand_and_suffice(session, library, off):
    options = ModelOptions(models_off=off)
    whole = model_delays(session, library, options)
    assert references_used(Footprint.of(session), library, options) == whole.references
    used = ReferenceLibrary(file for file in library.files if file.checksum in whole.references)
    again = model_delays(session, used, options)
    assert (again.delay_s == whole.delay_s).all()
    assert (again.models, again.notices) == (whole.models, whole.notices)


def test_a_loading_file_concerns_only_its_stations_and_its_time(session):
    name, around = session.stations[0].name, ["2019-12-15", "2020-01-15"]
    for text, concerned in [
        (files.loading(name, around), True),
        (files.loading("ELSEWHER", around), False),
        (files.loading(name, ["2019-11-15", "2019-12-15"]), False),
        (files.loading(name, ["2019-06-15", "2020-06-15"]), False),
    ]:
        assert bool(references_used(Footprint.of(session), library_of(text), ModelOptions())) == concerned


def test_loads_of_different_kinds_add_up_and_pieces_join(session):
    name, around = session.stations[0].name, ["2019-12-15", "2020-01-15"]
    expected = model_delays(session, library_of(files.loading(name, around, 15.0)))
    pieces = library_of(
        files.loading(name, around, 99.0, "Hydrological"),
        files.loading(name, around, 5.0, "Hydrological"),
        files.loading(name, ["2019-12-31", "2020-01-01"]),
        files.loading(name, ["2020-01-02", "2020-01-03"]),
    )
    delays = model_delays(session, pieces)
    assert np.abs(delays.delay_s - expected.delay_s).max() < 1e-16
    assert len(delays.references) == 3


def test_plate_motion_relaxation_and_eccentricity_add_up(session):
    texts = files.ssc(session.stations), files.psd(), files.eccentricities(session.stations[0].name)
    plate_m = up_east_north(session.stations[0].position_m) @ files.VELOCITY_M_PER_YEAR * 5
    relaxed_mm = [30 * (1 - np.exp(-1)), 10 * np.log(5), -20 * np.log(3) + 5]
    expected_m = plate_m + np.divide(relaxed_mm, 1000) + [3.0, 2.0, 1.0]
    assert local_shift_m(session, model_delays(session, library_of(*texts))) == pytest.approx(
        expected_m, abs=2e-4
    )


def test_only_a_frame_that_was_made_so_gets_post_seismic_motion(session):
    linear = files.ssc(session.stations, title="OWN FRAME")
    alone, with_model = (
        model_delays(session, library_of(*texts)) for texts in ([linear], [linear, files.psd()])
    )
    assert (alone.delay_s == with_model.delay_s).all()
    assert says(model_delays(session, library_of(files.ssc(session.stations))), "No post-seismic model")


def test_what_a_catalogue_lacks_falls_back_on_the_header_and_is_not_trusted(session):
    delays = model_delays(
        session, library_of(files.ssc(session.stations[:-1]), files.icrf(session.sources[:-1]))
    )
    apriori, station, source = delays.apriori, session.stations[-1], session.sources[-1]
    assert apriori.station_trusted.tolist() == [True] * (len(session.stations) - 1) + [False]
    assert (apriori.station_position_m[-1] == station.position_m).all()
    assert apriori.source_trusted.tolist() == [True] * (len(session.sources) - 1) + [False]
    assert apriori.source_position_rad[-1].tolist() == [source.right_ascension_rad, source.declination_rad]
    assert apriori.source_defining[:4].tolist() == [True, False, True, False]
    assert says(delays, station.name)
    assert says(delays, source.name)


@pytest.mark.parametrize("fault", [{"shift_m": 50.0}, {"span": "1 00:000:00000 10:001:00000"}])
def test_a_frame_position_of_another_place_or_time_is_not_trusted(session, fault):
    frame = files.ssc(session.stations).split("\n")
    frame[3:5] = files.ssc(session.stations, **fault).split("\n")[3:5]
    delays = model_delays(session, library_of("\n".join(frame), files.station_names(session.stations)))
    assert delays.apriori.station_trusted.tolist() == [False] + [True] * (len(session.stations) - 1)
    assert np.linalg.norm(local_shift_m(session, delays)) < 1


def test_the_newest_frame_serves_unless_it_is_only_regional(session):
    old, new = files.ssc(session.stations), files.ssc(session.stations, shift_m=0.1)
    assert model_delays(session, library_of(old, new)).models["station_frame"] == "file1"
    assert (
        model_delays(session, library_of(old, files.ssc(session.stations[:2]))).models["station_frame"]
        == "file0"
    )


def test_a_name_outweighs_a_wrong_header_and_a_position_finds_an_unknown_name(session):
    first, second, *others = session.sources
    misled = (
        replace(first, declination_rad=first.declination_rad - 0.02),
        replace(second, name="ALIAS"),
        *others,
    )
    library = library_of(files.icrf(session.sources, title="catalogue"))
    found = model_delays(replace(session, sources=misled), library).apriori
    assert found.source_trusted.all()
    assert found.source_position_rad[0, 1] == pytest.approx(first.declination_rad, abs=1e-12)


def test_loading_is_taken_from_a_neighbour(session):
    near, far = (
        replace(session.stations[0], name="OTHER", position_m=session.stations[0].position_m + m)
        for m in (500, 5e4)
    )
    assert model_delays(session, library_of(files.blq([near]))).references
    assert not model_delays(session, library_of(files.blq([far]))).references


def test_ocean_tides_in_harpos_are_not_added_to_those_of_a_blq(session):
    oceanic = files.harpos(session.stations, ("O1", "M2"))
    assert model_delays(session, library_of(oceanic)).models["ocean_loading"] == "file0"
    both = model_delays(session, library_of(files.blq(session.stations), oceanic))
    assert (both.models["ocean_loading"], both.models["harmonic_loading"]) == ("file0", "missing")


@pytest.mark.parametrize(
    ("wanted", "used"), [("auto", "VMF3"), ("vmf1", "VMF1"), ("gpt3", "GPT3"), ("niell", "Niell")]
)
def test_the_choice_of_mapping_function(session, library, wanted, used):
    delays = model_delays(session, library, ModelOptions(mapping_function=wanted))
    assert delays.models["mapping_function"].partition(" (")[0] == used


def test_a_mapping_function_without_data_gives_way_with_a_notice(session):
    library = library_of(files.gpt3(), files.vmf_sites(session.stations, 58840))
    delays = model_delays(session, library, ModelOptions(mapping_function="vmf3"))
    assert says(delays, "No VMF3 data: GPT3 is used instead")


def test_daily_vmf_files_are_joined_and_bring_gradients_and_weather(session):
    late = dated(session, "2020-01-01T21:00")
    blank = np.full_like(late.observations.pressure_hpa, np.nan)
    late = replace(late, observations=replace(late.observations, pressure_hpa=blank))
    days = (files.vmf_sites(session.stations, mjd, "v3gr") for mjd in (58848, 58849, 58850))
    delays = model_delays(late, library_of(*days))
    assert delays.models["mapping_function"] == "VMF3 (file1, file2)"
    assert delays.apriori_gradient_m[0] == pytest.approx([-0.4e-3, 0.2e-3])
    assert (delays.pressure_hpa == 950).all()


def test_final_earth_orientation_comes_before_rapid(session):
    assert model_delays(session, library_of(files.c04(58840))).apriori.eop == pytest.approx(
        [100, 300, -200, 0.2, -0.1]
    )
    assert model_delays(session, library_of(files.finals(58840))).models["eop"].startswith("IERS C04")


def test_beyond_the_installed_tables(session):
    future = dated(session, "2090-01-01")
    unaided = model_delays(future)
    assert np.isfinite(unaided.delay_s).all()
    assert says(unaided, "The Earth orientation tables end on")
    observed, predicted = (files.finals(84410, flag=flag) for flag in "IP")
    assert says(model_delays(future, library_of(predicted)), "is predicted")
    delays = model_delays(future, library_of(observed, predicted))
    assert delays.apriori.eop == pytest.approx([200, 400, -100, 0.3, -0.2])
    assert not says(delays, "A priori Earth orientation")
    with pytest.raises(InputError, match="before 1962"):
        model_delays(dated(session, "1950-01-01"))


def test_a_leap_second_does_not_disturb_ut1(session):
    library = library_of(files.c04(58840, ut1_s=lambda mjd: -0.4 + (mjd > 58849)))
    assert model_delays(session, library).apriori.eop[2] == pytest.approx(-400)
    after = model_delays(dated(session, "2020-01-02"), library).apriori
    assert (after.eop[2], after.eop_rate_per_day[2]) == pytest.approx((600, 0))


def test_a_vgosdb_takes_our_model_once_the_library_has_something_for_it(session):
    stored = read_session_bytes(vgosdb_of(session).tgz(), "session.tgz")
    irrelevant = library_of(files.gravitational_deformation("ELSEWHER"))
    assert "the file" in model_delays(stored, irrelevant).models["theoretical_delay"]
    library = library_of(files.subdaily_eop())
    ours = model_delays(stored, library)
    assert ours.models["theoretical_delay"].startswith("own")
    assert ours.models["ocean_loading"] == "the session's file"
    assert not says(ours, "No ocean loading")
    assert ours.delay_s - model_delays(session, library).delay_s == pytest.approx(OCEAN_LOADING_S, abs=1e-14)
    assert model_delays(stored, library, ModelOptions("file")).references == ()


def test_a_library_can_be_sent_to_another_process(session, library):
    expected = model_delays(session, library).delay_s
    assert (model_delays(session, pickle.loads(pickle.dumps(library))).delay_s == expected).all()
