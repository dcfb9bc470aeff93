from datetime import date, datetime

import pytest

from estimation.errors import InputError
from estimation.formats.catalogues.master import read_master_file
from estimation.formats.sessions.reading import read_session
from estimation.reference.library import ReferenceFile, ReferenceLibrary
from estimation.reference.schedule import scheduled_as
from estimation.reference.station_numbers import with_station_numbers
from harness.master_files import FORMAT_1, FORMAT_2


def test_both_formats_give_the_same():
    old, new = read_master_file(FORMAT_1), read_master_file(FORMAT_2)
    assert old == new
    first, second, third, _ = new
    assert (first.code, first.type, first.start, first.hours) == ("R1901", "IVS-R1", datetime(2020, 1, 6), 24)
    assert (first.stations, first.dropped, first.released) == (("Aa", "B2"), ("Cc",), date(2020, 1, 20))
    assert (second.type, second.hours, second.status) == ("IVS-INT-1", 1.5, "Wt_med")
    assert third.cancelled


@pytest.mark.parametrize("encode", [str.encode, lambda text: text.replace("\n", "\r\n").encode("utf-16")])
def test_it_is_reference_data(encode):
    file = ReferenceFile.from_bytes("schedule", encode(FORMAT_1))
    assert (file.kind, file.coverage().summary) == ("master", "4 sessions, 1 released")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FORMAT_1.replace("JAN06", "JAN36"), "Line 5 is damaged"),
        (FORMAT_2[: FORMAT_2.index("Wt_med")], "cut short"),
        (FORMAT_1.replace("2020 MULTI", "MULTI"), "no title with its year"),
        (FORMAT_2.replace("version 2.0", "version 3.0"), "formats 1.0 and 2.0"),
    ],
)
def test_damage_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read_master_file(text)


def test_a_session_is_found_by_either_name_or_its_code_near_its_date():
    schedule, start = read_master_file(FORMAT_2), datetime(2020, 1, 6, 0, 1)
    for name, code in (
        ("20JAN06XA", ""),
        ("20JAN06XA_N004", "OTHER"),
        ("20200106-r1901", ""),
        ("any", "r1901"),
    ):
        assert scheduled_as(schedule, name, code, start).code == "R1901"
    assert scheduled_as(schedule, "any", "R1901", datetime(2021, 1, 6)) is None


def test_the_real_files(real_data):
    paths = sorted((real_data / "master").glob("master[0-9]*"))
    library = ReferenceLibrary(ReferenceFile.from_bytes(path.name, path.read_bytes()) for path in paths)
    for path, file in zip(paths, library.files, strict=True):
        assert len(file.content) == path.read_text("latin-1").count("\n|")
    cont = scheduled_as(library.files[3].content, "14MAY06XA", "", datetime(2014, 5, 6))
    assert (cont.code, cont.type) == ("C1401", "CONT14")
    session = with_station_numbers(read_session(next((real_data / "ngs-2019").glob("*19JAN14XA*"))), library)
    assert (session.code, session.type, session.dropped_stations) == ("R1877", "IVS-R1", ("Ke",))
