"""Real sessions that used to be wrong in silence. `python -m benchmarks verdicts` runs all of them."""

import numpy as np
import pytest

from estimation import ReferenceLibrary, Settings, read_session, solve
from harness import verdicts

AS_FILED = Settings(editing="file", noise_tuning="off")


@pytest.fixture(scope="module")
def library(real_data):
    return ReferenceLibrary.from_folder(real_data / "reference")


def test_an_intensive_needs_a_frame_and_says_so(real_data, library):
    session = read_session(real_data / "intensives" / "20230616-i23167.tgz")
    assert "no station frame" in solve(session).unreliable["eop"]
    for delay_model in ("own", "file"):
        solution = solve(session, Settings(delay_model=delay_model), library=library)
        assert solution.eop.value[2] == pytest.approx(-43.73, abs=0.04)
        assert solution.unreliable == {}


def test_the_intensives_of_1999_have_honest_sigmas(real_data, library):
    solutions = [solve(read_session(path), library=library) for path in real_data.glob("intensives/99*")]
    assert len(solutions) == 42
    assert 0.6 < verdicts.ut1_rms_in_sigmas(solutions) < 1.5


def test_stored_delays_give_the_right_pole_with_a_frame_and_without(real_data, library):
    session = read_session(real_data / "vgosdb" / "20APR06XA.tgz")
    framed = solve(session, AS_FILED.model_copy(update={"delay_model": "file"}), library=library)
    assert framed.eop.value[:2] == pytest.approx(verdicts.iers_at(framed.epoch)[:2], abs=0.3)
    bare = solve(session, AS_FILED)
    assert (bare.eop.tied_to_iers, framed.eop.tied_to_iers) == (True, False)
    assert bare.unreliable == framed.unreliable == {}
    assert not list(verdicts.silent_errors(bare, framed))


def test_hobart26_gets_its_true_mount(real_data, library):
    session = read_session(real_data / "ngs-2019" / "19MAR20XA.ngs.gz")
    bare, catalogued = solve(session), solve(session, library=library)
    assert any(each.subject == "HOBART26" and "fit X-YE" in each.text for each in bare.findings)
    hobart = bare.station("HOBART26")
    assert np.linalg.norm(hobart.position_m - catalogued.station("HOBART26").position_m) < 0.2
    assert 50 < np.median(hobart.series["zwd_mm"].value) < 200
    assert not list(verdicts.silent_errors(bare, catalogued))


def test_a_headers_wrong_axis_offset_is_found(real_data):
    solution = solve(read_session(real_data / "ngs-2002-2024" / "13DEC26XE.ngs.gz"))
    assert "not the 2.065 m" in solution.unreliable["YEBES40M"]


def test_a_station_with_next_to_no_data_is_unreliable_and_the_rest_is_good(real_data, library):
    solution = solve(read_session(real_data / "hard" / "20230315-r41094.tgz"), library=library)
    assert list(solution.unreliable) == ["NYALES20"]
    assert not solution.poor_because
