"""Damage to what the readers' own property tests leave out: wrappings, workbooks, records and settings."""

from contextlib import suppress

import ncompress
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation.campaign.options import GlobalOptions, MotionOptions
from estimation.codec import from_bytes, to_bytes
from estimation.errors import InputError
from estimation.formats.sessions.reading import read_session_bytes
from estimation.formats.text import read_text
from estimation.formats.troposphere.vmf import read_orography
from estimation.frames.settings import FrameSettings
from estimation.series.reading import read_troposphere
from estimation.session import solve as solving
from estimation.session.settings import Settings
from estimation.simulation.scenario import Scenario
from estimation.timeseries import Series
from harness import damage_checks
from harness.damage import DAMAGE, damaged
from harness.damage_checks import TEXT, WITH_A_CHECKSUM, workbook_parts
from harness.simulated import small_session
from harness.vgosdb import vgosdb_of, zip_bytes

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=60)
WITHOUT_ONE = (lambda data: ncompress.compress(data), lambda data: data.decode().encode("utf-16"))
SETTINGS = [
    (model, key)
    for model in (Settings, FrameSettings, Scenario, GlobalOptions, MotionOptions)
    for key in model.model_fields
]


@SEEDED
@given(st.sampled_from(WITH_A_CHECKSUM), DAMAGE)
def test_a_damaged_compressed_file_never_gives_other_text(compress, damage):
    damage_checks.compressed_file(compress, damage)


@SEEDED
@given(st.sampled_from(WITHOUT_ONE), DAMAGE)
def test_a_damaged_wrapping_without_a_checksum_gives_text_or_a_message(wrap, damage):
    with suppress(InputError):
        assert "\r" not in read_text(damaged(wrap(TEXT.encode()), damage))


@SEEDED
@given(DAMAGE)
def test_damage_to_ngs_cards_changes_no_delay_that_it_did_not_touch(damage):
    damage_checks.ngs_cards(damage)


@SEEDED
@given(st.integers(0, 1000), DAMAGE)
def test_a_damaged_part_of_a_workbook(choice, damage):
    damage_checks.part_of_a_workbook(choice, damage)


@SEEDED
@given(DAMAGE)
def test_a_damaged_orography(damage):
    with suppress(InputError):
        height_m = read_orography(damaged(b"123.45\n" * 36 * 72, damage))
        assert np.sum(height_m != 123.45) <= 2 * len(damage)


@SEEDED
@given(DAMAGE)
def test_a_damaged_stored_record_never_gives_other_numbers(damage):
    series = Series(np.arange(50).astype("datetime64[ns]"), np.linspace(0, 1, 50), np.ones(50))
    with suppress(InputError):
        np.testing.assert_equal(vars(from_bytes(Series, damaged(to_bytes(series), damage))), vars(series))


@settings(SEEDED, max_examples=300)
@given(
    st.sampled_from(SETTINGS),
    st.text("0123456789-+.,:eT Aa_", max_size=12) | st.sampled_from(["nan", "inf", "1e999", "\0", "\ud800"]),
)
def test_any_text_for_a_setting_is_refused_or_can_be_stored_and_read_again(setting, text):
    model, key = setting
    try:
        built = model.build("default", {key: text})
    except InputError as error:
        assert key in str(error)  # noqa: PT017
    else:
        assert model.model_validate_json(built.model_dump_json()) == built


@pytest.mark.parametrize("scrap", [b"\0", b"x"])
def test_a_damaged_name_in_a_zip_does_not_drop_that_file(scrap):
    files = vgosdb_of(small_session(stations=3, hours=1)).files()
    whole = zip_bytes(files)
    place = whole.rindex(next(path for path in files if "Cal-Cable" in path).encode())
    with pytest.raises(InputError, match="damaged"):
        read_session_bytes(whole[:place] + scrap + whole[place + 1 :], "session.zip")


def test_an_impossible_row_number_in_a_workbook():
    parts = {name: part.replace(b'<row r="3"', b'<row r="3e99"') for name, part in workbook_parts().items()}
    with pytest.raises(InputError, match="a row lies beyond"):
        read_troposphere(zip_bytes(parts), {})


def test_the_samples_are_sound():
    assert read_troposphere(zip_bytes(workbook_parts()), {}).sites[0].name == "KOKEE"
    assert len(read_orography(b"123.45\n" * 36 * 72)) == 36 * 72
    with pytest.raises(InputError):
        read_orography(b"123.45\n")


def test_too_many_parameters_are_refused_before_the_editing(monkeypatch):
    monkeypatch.setattr("estimation.session.parameters.model.MOST_PROCESSES", 10)
    monkeypatch.setattr(solving, "_MANY_SOURCES", 5)
    monkeypatch.setattr(solving, "edit_with_constants", lambda _: pytest.fail("The editing began."))
    with pytest.raises(InputError, match="stochastic parameters; the limit is 10"):
        solving.solve(small_session())
