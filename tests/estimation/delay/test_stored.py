import numpy as np
import pytest

from estimation.delay.model import model_delays
from estimation.delay.options import ModelOptions
from estimation.delay.stored import stored_delays
from estimation.errors import InputError
from estimation.formats.sessions.reading import read_session, read_session_bytes
from harness.simulated import small_session
from harness.vgosdb import OCEAN_LOADING_S, vgosdb_of


@pytest.fixture(scope="module")
def session():
    return read_session_bytes(vgosdb_of(small_session(hours=6)).tgz(), "session.tgz")


def test_the_stored_parts_add_up_to_the_model_that_made_them(session):
    stored, own = stored_delays(session), model_delays(small_session(hours=6))
    assert np.abs(stored.delay_s - own.delay_s).max() < 1e-14
    for name in ("position_partial_s_per_m", "source_partial_s_per_rad", "eop_partial_s"):
        np.testing.assert_allclose(getattr(stored, name), getattr(own, name), rtol=1e-12, atol=1e-30)
    assert stored.apriori.eop[:3] == pytest.approx(own.apriori.eop[:3], abs=1e-6)
    assert (stored.models["subdaily_eop"], stored.models["ocean_loading"]) == ("missing", "the file (Calc)")
    assert "without sub-daily Earth orientation" in stored.notices[0]


def test_a_term_that_is_stored_apart_can_be_switched_off(session):
    without = stored_delays(session, ModelOptions(models_off=("ocean_loading",)))
    assert stored_delays(session).delay_s - without.delay_s == pytest.approx(OCEAN_LOADING_S, abs=1e-16)
    assert without.models["ocean_loading"] == "off"


@pytest.mark.parametrize("entry", ["solid_tide", "ocean_loading:SIM-ALPS"])
def test_others_need_our_own_model(session, entry):
    with pytest.raises(InputError, match=f"without {entry}; set delay_model=own"):
        stored_delays(session, ModelOptions(models_off=(entry,)))


def test_ngs_cards_store_no_delays():
    with pytest.raises(InputError, match="stores no usable theoretical delays"):
        stored_delays(small_session(hours=6))


def test_ut1_is_interpolated_across_a_leap_second():
    simulated = small_session(start="2016-12-31T18:00", hours=20)
    stored = stored_delays(read_session_bytes(vgosdb_of(simulated).tgz(), "session.tgz"))
    assert stored.apriori.eop[2] == pytest.approx(591, abs=1)
    assert abs(stored.apriori.eop_rate_per_day[2]) < 2


def test_a_real_session_has_calcs_earth_orientation(real_data):
    session = read_session(real_data / "vgosdb" / "20230511-r41102.tgz")
    stored, own = stored_delays(session), model_delays(session, None, ModelOptions(delay_model="own"))
    assert stored.apriori.eop[:3] == pytest.approx(own.apriori.eop[:3], abs=0.3)
    assert stored.apriori.eop_rate_per_day[:3] == pytest.approx(own.apriori.eop_rate_per_day[:3], abs=0.3)
