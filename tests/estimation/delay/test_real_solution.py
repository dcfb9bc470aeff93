"""The first day of CONT14, solved with our model, against Calc's model and against Calc/Solve's results."""

import numpy as np
import pytest

from estimation.delay.model import model_delays
from estimation.formats.sessions.reading import read_session
from estimation.reference.library import ReferenceLibrary
from harness.calc import cont14_against_solve


@pytest.fixture(scope="module")
def library(real_data):
    return ReferenceLibrary.from_folder(real_data / "reference")


def test_cont14_with_our_own_model(real_data, library):
    fit_ratio, eop, lengths_mm = cont14_against_solve(real_data, library)
    assert fit_ratio <= 1.03
    assert np.all(np.abs(eop) <= [0.3, 0.3, 0.02])
    assert len(lengths_mm) == 4
    assert np.abs(lengths_mm).max() <= 15


@pytest.mark.parametrize("name", ["80SEP30X__N034.gz", "941229.NGS.gz", "10JAN04XA_N004.gz", "241219.NGS.gz"])
def test_four_decades_of_sessions_are_modelled_to_within_clocks_and_wet_delays(real_data, library, name):
    session = read_session(real_data / "ngs" / name)
    observations, delays = session.observations, model_delays(session, library)
    assert delays.apriori.source_trusted.all()
    misfit_ns = 1e9 * (observations.group_delay_s - observations.ionosphere_s - delays.delay_s)
    baseline = observations.station @ [len(session.stations), 1]
    sound = (observations.rejection == "") & (baseline == np.bincount(baseline).argmax())
    hours = (observations.epoch[sound] - observations.epoch[0]) / np.timedelta64(1, "h")
    clock = np.polynomial.Polynomial.fit(hours, misfit_ns[sound], 2)
    assert np.median(np.abs(misfit_ns[sound] - clock(hours))) < 1.0
