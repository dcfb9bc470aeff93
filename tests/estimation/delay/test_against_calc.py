"""Our model against what Calc 11 left in the real 24-hour vgosDBs, term by term and as a whole."""

import numpy as np
import pytest

from estimation.delay.troposphere.stations import mapping_functions
from estimation.geodesy.ellipsoid import geodetic
from estimation.reference.library import ReferenceLibrary
from estimation.units import RAD_PER_MAS
from harness.calc import SESSIONS, Calc, rms_ps


@pytest.fixture(scope="module")
def library(real_data):
    return ReferenceLibrary.from_folder(real_data / "reference")


@pytest.fixture(scope="module", params=SESSIONS)
def calc(request, real_data, library):
    return Calc(real_data / "vgosdb" / f"{request.param}.tgz", library)


@pytest.mark.parametrize(
    ("term", "limit_ps"),
    [
        ("whole_delay", 2.0),
        ("solid_tide", 0.3),
        ("pole_tide", 0.05),
        ("gravitational_delay", 0.1),
        ("ocean_loading", 0.1),
        ("ocean_pole_tide", 0.05),
        ("libration", 0.01),
    ],
)
def test_a_term(calc, term, limit_ps):
    assert rms_ps(calc.differences_s[term]) < limit_ps


def test_axis_offsets(calc):
    observations = calc.session.observations
    ends_s = np.zeros(observations.station.shape)
    for index, station in enumerate(calc.session.stations):
        ends = np.nonzero(observations.station == index)
        scans, row = np.unique(observations.scan[ends[0]], return_inverse=True)
        folder = station.name.replace("_", " ")
        ends_s[ends] = calc.table(f"{folder}/Cal-AxisOffset").column("Cal-AxisOffset", rows=len(scans))[row]
    # Calc signs each value for the end of the baseline at which it first met the station.
    ends_s = np.abs(ends_s) * np.sign([s.axis_offset_m for s in calc.session.stations])[observations.station]
    assert rms_ps(calc.built_in_s("axis_offset") - (ends_s[:, 0] - ends_s[:, 1])) < 0.1


def test_tidal_earth_orientation(calc):
    """Calc has the model of the 2010 Conventions. Desai and Sibois's differs from it by about a tenth."""
    theirs_s = calc.stored.corrections_s["subdaily_eop"]
    assert rms_ps(calc.differences_s["subdaily_eop"]) < 0.17 * rms_ps(theirs_s)


def test_directions_and_niells_mapping_functions(calc):
    ours, stored, observations = calc.ours, calc.stored, calc.session.observations
    assert np.abs(ours.elevation_rad - stored.elevation_rad).max() < 1e-7
    assert np.abs(np.sin((ours.azimuth_rad - stored.azimuth_rad) / 2)).max() < 1e-5
    np.testing.assert_allclose(ours.wet_mapping, stored.wet_mapping, rtol=1e-6)
    for index, station in enumerate(calc.inputs.stations):
        # Beyond 75° Calc leaves out the seasonal term, which Niell's paper keeps.
        if abs(np.degrees(geodetic(station.station.position_m)[0])) > 75:
            continue
        ends = np.nonzero(observations.station == index)
        mapped = mapping_functions(
            station, observations.epoch[ends[0]], ours.elevation_rad[ends], calc.inputs.middle
        )
        np.testing.assert_allclose(mapped[0], stored.hydrostatic_mapping[ends], rtol=5e-5)


def test_partials(calc):
    ours, stored = calc.ours, calc.stored
    for mine, theirs, share in [
        (ours.position_partial_s_per_m, stored.position_partial_s_per_m, 1e-6),
        (ours.source_partial_s_per_rad, stored.source_partial_s_per_rad, 1e-6),
        (ours.eop_partial_s[:, :2], stored.pole_partial_s_per_rad * RAD_PER_MAS, 1e-5),
        (ours.eop_partial_s[:, 2], stored.ut1_partial_s_per_s / 1000, 1e-5),
        (ours.eop_partial_s[:, 3:], stored.nutation_partial_s_per_rad * RAD_PER_MAS, 2e-4),
    ]:
        assert np.abs(mine - theirs).max() < share * np.abs(theirs).max()
