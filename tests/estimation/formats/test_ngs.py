import gzip
import re
from dataclasses import replace

import numpy as np
import pytest

from estimation.errors import InputError
from estimation.formats.sessions import rules
from estimation.formats.sessions.ngs.header import parse_sources, parse_station
from estimation.formats.sessions.ngs.writer import ngs_text
from estimation.formats.sessions.reading import read_session, read_session_bytes
from estimation.formats.sessions.records import FLAGGED_BY_ANALYST
from harness.simulated import small_session


@pytest.fixture
def session():
    return small_session(hours=2)


@pytest.fixture
def text(session):
    return ngs_text(session)


def read(text):
    return read_session_bytes(text.encode(), "cards.ngs")


def with_field(text, card, first_column, field):
    """Changes the third observation."""
    start = text.index(f"       30{card}\n") - 70 + first_column - 1
    return text[:start] + field + text[start + len(field) :]


def without_cards(text, pattern):
    return re.sub(rf"^.{{70}} *{pattern}\n", "", text, flags=re.MULTILINE)


def test_a_written_session_is_read_back(session):
    rejection = np.full(len(session.observations), "", dtype="U40")
    rejection[:2] = FLAGGED_BY_ANALYST, rules.FLAGGED_UNUSABLE
    written = replace(session.observations, rejection=rejection)
    read_back = read(ngs_text(replace(session, observations=written)))
    observations = read_back.observations
    assert (read_back.name, read_back.format, read_back.notices) == (session.name, "ngs", ())
    for name in ("epoch", "scan", "rejection"):
        assert np.array_equal(getattr(observations, name), getattr(written, name))
    for name in (
        "group_delay_s",
        "group_delay_sigma_s",
        "ionosphere_s",
        "ionosphere_sigma_s",
        "cable_s",
        "ambiguity_s",
    ):
        assert np.allclose(getattr(observations, name), getattr(written, name), rtol=0, atol=1e-14)
    for name in ("pressure_hpa", "temperature_c", "relative_humidity"):
        assert np.allclose(getattr(observations, name), getattr(written, name))
    sources = {source.name: source for source in session.sources}
    for source in read_back.sources:
        assert source.declination_rad == pytest.approx(sources[source.name].declination_rad, abs=1e-14)
        assert source.right_ascension_rad == pytest.approx(
            sources[source.name].right_ascension_rad, abs=1e-13
        )


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", "   \n").encode(),
        lambda text: text.replace("\n", "\n\n").encode(),
        lambda text: text.rstrip("\n").encode(),
        lambda text: (text + "$END\n\x1a").encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: gzip.compress(gzip.compress(text.encode())),
        lambda text: re.sub(r".*GR PH\n\$END\n", "", text).encode(),
        lambda text: (re.sub(r".*GR PH\n\$END\n", "", text) + "$END\n").encode(),
        lambda text: without_cards(text, r"\d+0[34]").encode(),
        lambda text: text.partition("\n")[2].encode(),
    ],
)
def test_however_the_file_was_saved(text, save):
    expected, observations = read(text).observations, read_session_bytes(save(text), "cards").observations
    assert np.array_equal(observations.group_delay_s, expected.group_delay_s)
    assert np.array_equal(observations.rejection, expected.rejection)


@pytest.mark.parametrize(
    ("card", "column", "field", "reason"),
    [
        (2, 1, "*" * 20, rules.UNREADABLE_DELAY),
        (2, 1, " " * 20, rules.UNREADABLE_DELAY),
        (2, 1, "nan".rjust(20), rules.UNREADABLE_DELAY),
        (2, 1, "12.3 4.5".rjust(20), rules.UNREADABLE_DELAY),
        (2, 21, "*" * 10, rules.NO_SIGMA),
        (2, 21, ".00000".rjust(10), rules.NO_SIGMA),
        (2, 61, "**", "unreadable quality flag"),
        (2, 61, " 1", FLAGGED_BY_ANALYST),
        (2, 61, " 8", rules.FLAGGED_UNUSABLE),
        (5, 11, "*" * 10, "unreadable cable calibration"),
        (8, 1, "*" * 20, "unreadable ionosphere correction"),
        (8, 62, "-1", rules.NO_IONOSPHERE),
        (8, 51, "*" * 10, ""),
        (6, 21, "*" * 10, ""),
    ],
)
def test_an_unreadable_value_rejects_only_its_observation(text, card, column, field, reason):
    rejection = read(with_field(text, card, column, field)).observations.rejection
    assert rejection[2] == reason
    assert set(np.delete(rejection, 2)) == {""}


@pytest.mark.parametrize("card", [2, 5, 8])
def test_a_missing_card_rejects_its_observation(text, card):
    assert read(without_cards(text, f" 30{card}")).observations.rejection[2] == f"card {card} is missing"


def test_two_observations_that_lost_half_each_are_not_joined(text):
    observations = read(without_cards(text, " (30[5-8]|40[1-4])")).observations
    assert observations.rejection[2] == "card 5 is missing"


@pytest.mark.parametrize(
    ("column", "field", "cause"),
    [
        (1, "NOWHERE ", "a station that"),
        (21, "NOTHING ", "a source that"),
        (35, "13", "epoch"),
        (30, "2029", "epoch"),
    ],
)
def test_an_observation_that_cannot_be_identified_is_left_out_with_its_line(
    text, session, column, field, cause
):
    line = text[: text.index("       301\n")].count("\n") + 1
    read_back = read(with_field(text, 1, column, field))
    assert len(read_back.observations) == len(session.observations) - 1
    assert re.search(f"{cause}.* left out: 1, the first on line {line}", read_back.notices[0])


def test_marks_for_missing_weather(text):
    observations = read(
        with_field(text, 6, 1, "  -999.000     5.000  -999.000   950.000-99900.000")
    ).observations
    assert np.isnan(
        [
            observations.temperature_c[2, 0],
            observations.pressure_hpa[2, 0],
            observations.relative_humidity[2, 0],
        ]
    ).all()
    assert observations.pressure_hpa[2, 1] == 950


@pytest.mark.parametrize(
    ("declination", "degrees"),
    [
        ("- 0 30    .000000", -0.5),
        ("-00 30   0.0", -0.5),
        ("- 8 15  0.0", -8.25),
        ("+12 00 36.0", 12.01),
        ("  0 30 0", 0.5),
    ],
)
def test_declinations(declination, degrees):
    (source,) = parse_sources({"A": f"A          6  0      .000000 {declination}"})
    assert np.degrees([source.right_ascension_rad, source.declination_rad]) == pytest.approx([90, degrees])


@pytest.mark.parametrize(("first", "second"), [("-20 15", "- 0 45"), ("-21 45", " -1 15")])
def test_names_tell_whether_degrees_were_floored(first, second):
    lines = {"0558-202": f"0558-202   6  0  0.0 {first}  0.0", "OTHER": f"OTHER     12  0  0.0 {second}  0.0"}
    assert np.degrees([source.declination_rad for source in parse_sources(lines)]) == pytest.approx(
        [-20.25, -0.75]
    )


def test_a_station_line_whose_numbers_touch():
    station = parse_station("A", "A         -4000000.100000-3000000.200000-3950000.300000 X-YN   7.25000")
    assert station.position_m.tolist() == [-4000000.1, -3000000.2, -3950000.3]
    assert (station.mount, station.axis_offset_m) == ("X-YN", 7.25)


@pytest.mark.parametrize("length", [150, 900, -30, -81, -81 * 3])
def test_a_truncated_file_is_refused(text, length):
    with pytest.raises(InputError, match=r"cards\.ngs: The NGS file is truncated"):
        read(text[:length])


def test_delays_without_ionosphere_come_with_a_notice(text):
    session = read(without_cards(text, r"\d+08"))
    assert session.notices == (rules.NO_IONOSPHERE_NOTICE,)
    assert set(session.observations.rejection) == {""}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("16APR14SE_N002.gz", "raw S-band delays"),
        ("24DEC23X2_V004", "no sigmas, no ionosphere corrections, no weather"),
    ],
)
def test_real_files_that_cannot_be_solved_say_why(real_data, name, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read_session(real_data / "ngs" / name)


def test_every_other_real_file_is_read_whole(real_data):
    paths = [
        path for path in real_data.glob("ngs*/*") if not path.name.startswith(("16APR14SE", "24DEC23X2"))
    ]
    assert len(paths) == 52
    declinations_rad = {}
    for path in paths:
        data = path.read_bytes()
        lines = (gzip.decompress(data) if path.suffix == ".gz" else data).splitlines()
        flags = [line[60:63].strip() for line in lines if line[78:80] == b"02"]
        session = read_session(path)
        notices = [notice.split(".")[0] for notice in session.notices]
        assert notices == (["The file has no ionosphere corrections"] if "VG." in path.name else [])
        assert np.array_equal(session.observations.rejection == "", np.array(flags) == b"0"), path.name
        for source in session.sources:
            first_seen_rad = declinations_rad.setdefault(source.name, source.declination_rad)
            assert source.declination_rad == pytest.approx(first_seen_rad, abs=1e-5), (path.name, source.name)


@pytest.mark.parametrize("stray", ["\xff", "\x1a", "\x00" * 200, "\r\n\xff\x00A\x1a"])
def test_stray_bytes_after_the_last_card_are_no_truncation(text, stray):
    assert len(read(text + stray).observations) == len(read(text).observations)
    with pytest.raises(InputError, match="truncated"):
        read(text[:-30] + stray)
