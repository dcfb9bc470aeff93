"""What a station recorded, beside what a solution made of it."""

from dataclasses import replace

import numpy as np

from estimation import read_session, solve
from estimation.session.decisions import Decision
from estimation.session.edits import Edits
from estimation.session.station_data import SolvedSession
from harness.planted import with_observations


def test_azimuths_cable_data_and_the_ionosphere_of_a_real_session(real_data):
    session = read_session(next((real_data / "vgosdb").glob("20APR06XK*")))
    first, second = (station.name for station in session.stations[:2])
    cable_s = 1e-11 * np.sin(session.observations.scan)[:, None] * (session.observations.station == 0)
    session = with_observations(session, cable_s=cable_s)
    result = solve(session, edits=Edits(cable_factors={first: -1}))
    solved = SolvedSession.of(session, result)
    error_deg = (solved.azimuth_deg - np.degrees(session.stored_model.azimuth_rad) + 180) % 360 - 180
    assert np.abs(error_deg).max() < 0.1
    cable = solved.station(first).cable_ps
    assert np.ptp(cable.recorded) > 0
    np.testing.assert_array_equal(cable.used, -cable.recorded)
    (_, to, here_ps), (_, back, there_ps) = solved.ionosphere_ps(first), solved.ionosphere_ps(second)
    assert here_ps.std() > 100
    np.testing.assert_array_equal(here_ps[to == second], -there_ps[back == first])

    worded_as_in_1_0 = Decision(
        first, "Its cable calibration is not applied: the delays ask for 0.1 times it."
    )
    old = replace(result, decisions=(worded_as_in_1_0,), corrections=None)
    assert SolvedSession.of(session, old).station(first).cable_factor == 0
