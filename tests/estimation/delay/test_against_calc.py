"""Our model against what Calc 11 left in the real 24-hour vgosDBs, term by term and as a whole."""

from dataclasses import replace

import numpy as np
import pytest

from estimation.delay import displacements
from estimation.delay.inputs import Footprint, gather
from estimation.delay.options import ModelOptions
from estimation.delay.own import own_delays
from estimation.delay.time_scales import days_since_j2000
from estimation.delay.troposphere import mapping_functions
from estimation.epochs import from_mjd
from estimation.formats.archive import tar_members
from estimation.formats.eop_series import EopRows
from estimation.formats.sessions import read_session
from estimation.formats.text import MAX_UNPACKED_BYTES, unpacking
from estimation.formats.time_scales import tai_minus_utc_s
from estimation.formats.vgosdb.database import Table
from estimation.geodesy import geodetic
from estimation.reference.library import ReferenceLibrary
from estimation.units import RAD_PER_MAS

SESSIONS = ("14MAY06XA", "20APR06XA", "20DEC22VG", "21DEC20XA", "20230511-r41102")
# What DelayTheoretical leaves out, of the models that need no file.
CALC_OFF = ("hydrostatic_delay", "libration")


def rms_ps(difference_s):
    return 1e12 * np.sqrt(np.mean(difference_s**2))


def wobble_about_2010_mean_pole(pole_mas, epoch):
    """IERS (2010), Table 7.7, for dates after 2010. Calc 11 keeps to it."""
    years = days_since_j2000(epoch) / 365.25
    return np.column_stack(
        [pole_mas[:, 0] - (23.513 + 7.6141 * years), (358.891 - 0.6287 * years) - pole_mas[:, 1]]
    )


class Calc:
    """A session with Calc's results, and our model run with Calc's a priori values and conventions."""

    def __init__(self, path, library):
        with path.open("rb") as file:
            self.files = tar_members(unpacking(file, MAX_UNPACKED_BYTES), lambda name: "Cal" in name)
        session = read_session(path)
        self.stored, self.session = session.stored_model, replace(session, stored_model=None)
        footprint = Footprint.of(self.session)
        self.with_library = gather(footprint, library, ModelOptions())
        inputs = gather(footprint, None, ModelOptions())
        self.inputs = replace(inputs, eop=replace(inputs.eop, rows=self._eop_rows()))
        self.ours = self.model()

    def table(self, stub):
        path = max(path for path in self.files if f"/{stub}" in path)
        return Table(path, self.files[path])

    def term_s(self, stub, variable):
        return self.table(f"ObsCalTheo/{stub}").column(variable, rows=len(self.stored.delay_s))

    def model(self, off=CALC_OFF, **changed_inputs):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(displacements, "wobble_mas", wobble_about_2010_mean_pole)
            return own_delays(
                self.session, replace(self.inputs, **changed_inputs), ModelOptions(models_off=off)
            )

    def built_in_s(self, model):
        return self.ours.delay_s - self.model((*CALC_OFF, model)).delay_s

    def from_library_s(self, field):
        pairs = zip(self.inputs.stations, self.with_library.stations, strict=True)
        stations = tuple(replace(bare, **{field: getattr(full, field)}) for bare, full in pairs)
        return self.model(stations=stations).delay_s - self.ours.delay_s

    def _eop_rows(self):
        table = self.table("Solve/CalcERP")
        first_jd, step_days, count = table.column("UT1ArrayInfo")[:3]
        mjd = first_jd - 2_400_000.5 + step_days * np.arange(count)
        ut1_ms = 1000 * (tai_minus_utc_s(from_mjd(mjd)) - table.column("UT1Values"))
        values = np.column_stack([table.numbers("WobValues", columns=2), ut1_ms, np.zeros((len(mjd), 2))])
        return EopRows(mjd, values, np.zeros(len(mjd), dtype=bool))


@pytest.fixture(scope="module")
def library(real_data):
    return ReferenceLibrary.from_folder(real_data / "reference")


@pytest.fixture(scope="module", params=SESSIONS)
def calc(request, real_data, library):
    return Calc(real_data / "vgosdb" / f"{request.param}.tgz", library)


def test_the_whole_delay(calc):
    assert rms_ps(calc.ours.delay_s - calc.stored.delay_s) < 2.0


@pytest.mark.parametrize(
    ("model", "stub", "variable", "limit_ps"),
    [
        ("solid_tide", "Cal-EarthTide", "Cal-EarthTide", 0.3),
        ("pole_tide", "Cal-PoleTide_", "Cal-PoleTide", 0.05),
        ("gravitational_delay", "Cal-Bend.", "Cal-Bend", 0.1),
    ],
)
def test_a_built_in_term(calc, model, stub, variable, limit_ps):
    assert rms_ps(calc.built_in_s(model) - calc.term_s(stub, variable)) < limit_ps


@pytest.mark.parametrize(("model", "limit_ps"), [("ocean_loading", 0.1), ("ocean_pole_tide", 0.05)])
def test_loading(calc, model, limit_ps):
    assert rms_ps(calc.from_library_s(model) - calc.stored.corrections_s[model]) < limit_ps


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


def test_libration(calc):
    ours_s = calc.model(off=("hydrostatic_delay",)).delay_s - calc.ours.delay_s
    assert rms_ps(ours_s - calc.stored.corrections_s["libration"]) < 0.01


def test_tidal_earth_orientation(calc):
    """Calc has the model of the 2010 Conventions. Desai and Sibois's differs from it by about a tenth."""
    ours_s = calc.model(eop_tides=calc.with_library.eop_tides).delay_s - calc.ours.delay_s
    theirs_s = calc.stored.corrections_s["subdaily_eop"]
    assert rms_ps(ours_s - theirs_s) < 0.17 * rms_ps(theirs_s)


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
