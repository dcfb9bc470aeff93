"""Single models against published test values, independent software and plain geometry."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.special import sph_harm_y

from estimation.delay.antenna.axis_offset import axis_offset_factor, fixed_axis
from estimation.delay.displacement.solid_tide import solid_tide_m
from estimation.delay.galactic_aberration import drifted_rad
from estimation.delay.inputs import Footprint, gather
from estimation.delay.interpolation import CoarseGrid, natural_spline
from estimation.delay.model import displacement_series_m, model_delays
from estimation.delay.options import ModelOptions
from estimation.delay.time_scales import doodson_arguments_rad
from estimation.delay.troposphere import vmf3
from estimation.delay.troposphere.mapping import continued_fraction, height_correction
from estimation.delay.troposphere.niell import niell_mapping
from estimation.delay.troposphere.stations import mapping_functions
from estimation.delay.troposphere.vmf1 import vmf1_coefficients
from estimation.epochs import from_mjd
from estimation.errors import InputError
from estimation.formats.sessions.records import Station
from estimation.geodesy.ellipsoid import cartesian_m, geodetic, up_east_north
from estimation.reference.library import ReferenceFile, ReferenceLibrary
from estimation.units import RAD_PER_MAS, SPEED_OF_LIGHT_M_PER_S
from harness import reference_files as files

WETTZELL = Station("WETTZELL", np.array([4075539.6, 931735.6, 4801629.5]))
HOURS = np.datetime64("2020-01-01", "ns") + np.arange(25) * np.timedelta64(1, "h")


def test_the_solid_tide_of_the_iers_test_case():
    position_m = np.array([[4075578.385, 931852.890, 4801570.154]])
    sun_m = np.array([[137859926952.015, 54228127881.4350, 23509422341.6960]])
    moon_m = np.array([[-179996231.920342, -312468450.131567, -169288918.592160]])
    arguments = doodson_arguments_rad(np.array(["2009-04-13"], dtype="datetime64[ns]"))
    xyz_m = solid_tide_m(position_m, sun_m, moon_m, arguments)[0, 0] @ up_east_north(position_m[0])
    assert xyz_m == pytest.approx([0.0770042, 0.0630406, 0.0551657], abs=3e-5)


def test_vmf1_of_the_iers_test_case():
    elevation_rad = np.array(np.pi / 2 - 1.278564131)
    b_h, c_h, b_w, c_w = vmf1_coefficients(0.6708665767, from_mjd(55055.0)[()])
    hydrostatic = continued_fraction(elevation_rad, 0.00127683, b_h, c_h)
    assert hydrostatic == pytest.approx(3.4243421, abs=1e-6)
    assert hydrostatic + height_correction(elevation_rad, 824.17) == pytest.approx(3.4250881, abs=1e-6)
    assert continued_fraction(elevation_rad, 0.00060955, b_w, c_w) == pytest.approx(3.4482997, abs=1e-6)


def test_the_harmonics_of_vmf3_are_scipys():
    latitude_rad, longitude_rad = -0.6, 2.0
    expected = []
    for n in range(13):
        for m in range(n + 1):
            value = (-1) ** m * np.sqrt(4 * np.pi) * sph_harm_y(n, m, np.pi / 2 - latitude_rad, longitude_rad)
            expected += [np.sqrt(2) * value.real, np.sqrt(2) * value.imag] if m else [value.real]
    np.testing.assert_allclose(vmf3._harmonics(latitude_rad, longitude_rad), expected, atol=1e-10)


@pytest.mark.parametrize(
    ("file", "day", "name", "expected"),
    [
        ("2013001.vmf1_g", "2013-01-01", "WTZR", "vmf1"),
        ("2024014_excerpt.vmf3_g", "2024-01-14", "WTZR", "vmf3"),
        ("VMF3_20181125.H00", "2018-11-25", "WTZR", "vmf3"),
        (None, "2018-07-25", "WTZR", "gpt3"),
    ],
)
def test_real_mapping_functions_agree_to_what_weather_does(real_data, file, day, name, expected):
    """Niell's are a climate's. At 5°, 0.02 in the hydrostatic function is 45 mm."""
    path = real_data / "troposphere" / "nwm" / file if file else real_data / "reference" / "gpt3_5.grd"
    library = ReferenceLibrary([ReferenceFile.from_bytes(path.name, path.read_bytes())])
    epoch = np.array([day], dtype="datetime64[ns]")
    footprint = Footprint((replace(WETTZELL, name=name),), (), epoch[0], epoch[0])
    (inputs,) = gather(footprint, library, ModelOptions()).stations
    low = np.radians([5.0])
    hydrostatic, wet = mapping_functions(inputs, epoch, low, epoch[0])
    latitude_rad, _, height_m = geodetic(WETTZELL.position_m)
    usual_hydrostatic, usual_wet = niell_mapping(low, latitude_rad, height_m, epoch[0])
    assert inputs.mapping_function == expected
    assert hydrostatic == pytest.approx(usual_hydrostatic, abs=0.02)
    assert wet == pytest.approx(usual_wet, abs=0.2)


def test_gpt3_knows_the_climate_of_wettzell(real_data):
    library = ReferenceLibrary.from_folder(real_data / "reference")
    january, july = (
        gather(Footprint((WETTZELL,), (), day, day), library, ModelOptions()).stations[0].climate
        for day in np.array(["2019-01-20", "2019-07-20"], dtype="datetime64[ns]")
    )
    # The antenna file's long-term means are 943.9 hPa and 7.8 °C.
    assert (january.pressure_hpa + july.pressure_hpa) / 2 == pytest.approx(943.9, abs=2)
    assert (january.temperature_c, july.temperature_c) == pytest.approx((-1.5, 17.5), abs=2)
    assert -0.6e-3 < january.gradient_m[0] < -0.1e-3, "the atmosphere is thicker towards the equator"


def test_ocean_loading_follows_the_main_tide():
    series_m = displacement_series_m(
        "ocean_loading", WETTZELL, HOURS, files.library_of(files.blq([WETTZELL]))
    )
    m2_m = 0.02 * np.cos(2 * doodson_arguments_rad(HOURS)[:, 0] - np.radians(30))
    assert np.abs(series_m[:, 0] - m2_m).max() < 0.002
    assert not series_m[:, 1:].any()


def test_harmonics_count_from_noon():
    library = files.library_of(files.harpos([WETTZELL]))
    up_m = displacement_series_m("harmonic_loading", WETTZELL, HOURS, library)[:, 0]
    assert up_m[[0, 6, 12]] == pytest.approx([-0.001, 0, 0.001], abs=1e-5)


def test_the_ocean_pole_tide_grid_is_interpolated():
    station = Station("NOWHERE", cartesian_m(np.radians(10.0), np.radians(-3.0), 0.0))
    footprint = Footprint((station,), (), HOURS[0], HOURS[-1])
    inputs = gather(footprint, files.library_of(files.ocean_pole_tide_grid()), ModelOptions())
    assert inputs.stations[0].ocean_pole_tide == pytest.approx([0.1, 0.01, 0.01, 0.01, 0.01, 0.01])


def test_only_displacements_have_a_series():
    with pytest.raises(InputError, match="no displacement model"):
        displacement_series_m("axis_offset", WETTZELL, HOURS, None)


def test_axis_offsets_of_each_mount():
    latitude, elevation, azimuth = 0.7, np.array(0.4), np.array(2.0)
    sin_declination = np.sin(latitude) * np.sin(elevation) + np.cos(latitude) * np.cos(elevation) * np.cos(
        azimuth
    )
    richmond_latitude, richmond_azimuth = np.radians(39.06), azimuth + np.radians(0.12)
    along_axis = {
        "AZEL": np.sin(elevation),
        "EQUA": sin_declination,
        "X-YN": np.cos(elevation) * np.cos(azimuth),
        "X-YE": np.cos(elevation) * np.sin(azimuth),
        "RICH": np.sin(richmond_latitude) * np.sin(elevation)
        + np.cos(richmond_latitude) * np.cos(elevation) * np.cos(richmond_azimuth),
    }
    for mount, along in along_axis.items():
        factor = axis_offset_factor(fixed_axis(mount, latitude), elevation, azimuth)
        assert factor == pytest.approx(np.sqrt(1 - along**2)), mount


def at_first_station(text, model):
    """What a model adds to the path at the first station (m), with the elevations and temperatures there."""
    session, library = files.new_year_session(), files.library_of(text)
    name = session.stations[0].name
    on, off = (
        model_delays(session, library, ModelOptions(models_off=off)) for off in ((), (f"{model}:{name}",))
    )
    rows, end = np.nonzero(session.observations.station == 0)
    path_m = (on.delay_s - off.delay_s)[rows] * (2 * end - 1) * SPEED_OF_LIGHT_M_PER_S
    return path_m, on.elevation_rad[rows, end], on.temperature_c[rows, end], on.azimuth_rad[rows, end]


def test_a_warm_pillar_lifts_the_antenna_towards_the_source():
    text = files.antenna_info(files.new_year_session().stations)
    path_m, elevation_rad, temperature_c, _ = at_first_station(text, "thermal_deformation")
    assert np.abs(path_m).max() > 1e-4
    np.testing.assert_allclose(path_m, -1e-4 * (temperature_c - 10) * np.sin(elevation_rad), atol=1e-7)


def test_sagging_adds_the_tables_delay():
    text = files.gravitational_deformation(files.new_year_session().stations[0].name)
    path_m, elevation_rad, *_ = at_first_station(text, "gravitational_deformation")
    np.testing.assert_allclose(
        path_m / SPEED_OF_LIGHT_M_PER_S * 1e12, np.degrees(elevation_rad) - 90, atol=0.01
    )


def test_a_load_that_lifts_the_station_shortens_the_path():
    text = files.loading(files.new_year_session().stations[0].name, ["2019-12-15", "2020-01-15"])
    path_m, elevation_rad, *_ = at_first_station(text, "nontidal_loading")
    np.testing.assert_allclose(path_m, -0.01 * np.sin(elevation_rad), atol=1e-5)


def test_a_priori_gradients_tilt_the_atmosphere():
    path_m, elevation_rad, _, azimuth_rad = at_first_station(files.gpt3(), "apriori_gradients")
    tilt_m = -0.5e-3 * np.cos(azimuth_rad) + 0.1e-3 * np.sin(azimuth_rad)
    np.testing.assert_allclose(
        path_m, tilt_m / (np.sin(elevation_rad) * np.tan(elevation_rad) + 0.0032), atol=1e-6
    )


def test_sources_drift_towards_the_galactic_centre():
    north_of_centre = np.radians([[266.4, 61.06]])
    drift_mas = (drifted_rad(north_of_centre, 10.0) - north_of_centre)[0] / RAD_PER_MAS
    assert drift_mas == pytest.approx([0, -0.058], abs=1e-6)


def test_the_spline_is_scipys():
    generator = np.random.default_rng(1)
    x, y = np.cumsum(generator.uniform(0.5, 2, 12)), generator.normal(size=(12, 2))
    at = np.linspace(x[0], x[-1], 50)
    np.testing.assert_allclose(natural_spline(x, y, at), CubicSpline(x, y, bc_type="natural")(at), atol=1e-12)


def test_the_coarse_grid_keeps_a_tide_and_skips_gaps():
    def tide_m(epoch):
        return 0.3 * np.cos(2 * doodson_arguments_rad(epoch)[:, 0])

    epoch = HOURS + np.timedelta64(449, "s")
    epoch[-1] += np.timedelta64(3000, "D")
    grid = CoarseGrid(epoch)
    assert len(grid.nodes) <= 4 * len(epoch)
    assert np.abs(grid.at_epochs(tide_m(grid.nodes)) - tide_m(epoch)).max() < 2e-6
