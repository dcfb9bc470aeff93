"""The first day of CONT14, solved with our model, against Calc's model and against Calc/Solve's results."""

import gzip

import numpy as np
import pytest

from estimation.delay.model import model_delays
from estimation.epochs import to_mjd
from estimation.formats.sessions import read_session
from estimation.reference.library import ReferenceLibrary
from estimation.session.settings import Settings
from estimation.session.solve import solve

TAI_MINUS_UTC_S = 35


@pytest.fixture(scope="module")
def library(real_data):
    return ReferenceLibrary.from_folder(real_data / "reference")


def test_cont14_with_our_own_model(real_data, library):
    session = read_session(real_data / "vgosdb" / "14MAY06XA.tgz")
    own, stored = (solve(session, Settings(delay_model=model), library=library) for model in ("own", "file"))
    assert own.wrms_ps <= 1.03 * stored.wrms_ps

    with gzip.open(real_data / "expected" / "nju2021a.eob.gz", "rt") as file:
        mjd_tai, _, xp, yp, ut1_tai_s, *_ = next(line for line in file if "$14MAY06XA" in line).split()
    days = float(mjd_tai) - TAI_MINUS_UTC_S / 86_400 - to_mjd(own.epoch)
    eop = own.eop.value + own.eop.rate_per_day * days
    assert eop[:2] == pytest.approx([1000 * float(xp), 1000 * float(yp)], abs=0.3)
    assert eop[2] == pytest.approx(1000 * (float(ut1_tai_s) + TAI_MINUS_UTC_S), abs=0.02)

    differences_mm = []
    for path in (real_data / "expected" / "solve-baselines").iterdir():
        for line in path.read_text().splitlines():
            if "14MAY06XA" in line:
                first, second = (own.station(name).position_m for name in path.stem.split("-"))
                differences_mm.append(1000 * np.linalg.norm(first - second) - float(line.split()[-6]))
    assert len(differences_mm) == 4
    assert np.abs(differences_mm).max() <= 15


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
