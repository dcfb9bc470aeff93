"""What Calc 11 left in the real 24-hour vgosDBs, beside our model."""

import gzip
from dataclasses import replace
from functools import cached_property

import numpy as np
import pytest

from estimation.delay.displacement import total as displacements
from estimation.delay.inputs import Footprint, gather
from estimation.delay.options import ModelOptions
from estimation.delay.own import own_delays
from estimation.delay.time_scales import days_since_j2000
from estimation.epochs import from_mjd, to_mjd
from estimation.formats.archive import tar_members
from estimation.formats.catalogues.eop_series import EopRows
from estimation.formats.sessions.reading import read_session
from estimation.formats.sessions.vgosdb.database import Table
from estimation.formats.text import MAX_UNPACKED_BYTES, unpacking
from estimation.formats.time_scales import tai_minus_utc_s
from estimation.session.settings import Settings
from estimation.session.solve import solve
from harness.agreement import baseline_differences_mm

SESSIONS = ("14MAY06XA", "20APR06XA", "20DEC22VG", "21DEC20XA", "20230511-r41102")
TAI_MINUS_UTC_IN_2014_S = 35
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

    @cached_property
    def differences_s(self):
        """Ours less Calc's, for the whole delay and for the terms that the file holds by observation."""
        stored_s, ours_s = self.stored.corrections_s, self.ours.delay_s
        built_in = {
            "solid_tide": ("Cal-EarthTide", "Cal-EarthTide"),
            "pole_tide": ("Cal-PoleTide_", "Cal-PoleTide"),
            "gravitational_delay": ("Cal-Bend.", "Cal-Bend"),
        }
        loads = ("ocean_loading", "ocean_pole_tide")
        tides_s = self.model(eop_tides=self.with_library.eop_tides).delay_s - ours_s
        return {
            "whole_delay": ours_s - self.stored.delay_s,
            **{model: self.built_in_s(model) - self.term_s(*place) for model, place in built_in.items()},
            **{model: self.from_library_s(model) - stored_s[model] for model in loads},
            "libration": self.model(off=("hydrostatic_delay",)).delay_s - ours_s - stored_s["libration"],
            "subdaily_eop": tides_s - stored_s["subdaily_eop"],
        }


def cont14_against_solve(real_data, library):
    """Our model's fit over Calc's; and xp, yp (mas), UT1 (ms) and baseline lengths (mm) less Calc/Solve's."""
    session = read_session(real_data / "vgosdb" / "14MAY06XA.tgz")
    own, stored = (solve(session, Settings(delay_model=model), library=library) for model in ("own", "file"))

    with gzip.open(real_data / "expected" / "nju2021a.eob.gz", "rt") as file:
        mjd_tai, _, xp, yp, ut1_tai_s, *_ = next(line for line in file if "$14MAY06XA" in line).split()
    days = float(mjd_tai) - TAI_MINUS_UTC_IN_2014_S / 86_400 - to_mjd(own.epoch)
    theirs = 1000 * np.array([float(xp), float(yp), float(ut1_tai_s) + TAI_MINUS_UTC_IN_2014_S])

    lengths_mm = list(baseline_differences_mm(own, real_data / "expected" / "solve-baselines").values())
    eop = own.eop.value + own.eop.rate_per_day * days
    return own.wrms_ps / stored.wrms_ps, eop[:3] - theirs, lengths_mm
