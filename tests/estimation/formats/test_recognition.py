"""Telling what a file is, and where it belongs."""

import gzip
import io
import subprocess
import sys

import pytest

from estimation.errors import InputError
from estimation.formats.input_file import InputFile
from estimation.formats.recognition import FORMATS, files_in, recognise
from estimation.formats.sessions.reading import read_session_bytes
from estimation.reference.kinds import KINDS
from estimation.reference.library import ReferenceFile
from estimation.series.reading import read_troposphere
from harness import reference_files
from harness.vgosdb import tar_bytes, zip_bytes

DELAYS = b"station,epoch,zwd_mm\nALDH,2022-06-13T00:00,150.0\n"
NGS = b"DATA IN NGS FORMAT FROM DATABASE 20JAN01XA\n"
SINEX = b"%=SNX 2.02 TST\n"
VIENNA = b"! loading\nALDERHOF  58900.00   0.00099  0.00369  0.00158\n"
VMF = b"ALDH  59743.00  0.00123000  0.00055000  2.2900  0.1500  1005.80  14.20  11.30\n"
KNOWN = [
    (NGS, "ngs", "session"),
    (DELAYS, "delay_table", "troposphere"),
    (b"station;epoch;x_m;y_m;z_m\nA;2020-01-01;1;2;3\n", "coordinate_table", "coordinates"),
    (b"# loading\nmjd north_mm east_mm up_mm\n58900 1 2 3\n", "loading_table", "loading"),
    (b"mjd north_mm east_mm up_mm\n58900 1 2 3\n", "displacement_table", "loading"),
    (b"epoch,value\n2022-06-13,15\n", "table", "troposphere"),
    (VIENNA, "vienna_loading", "loading"),
    (VMF, "vmf_sites", "reference"),
    (SINEX + b"*\n" * 40_000 + b" 1 STAX\n", "sinex", "coordinates"),
    (SINEX + b" 1 STAX\n" + b"*\n" * 40_000 + b" 2 VELX\n", "sinex_frame", "reference"),
    (SINEX + b"+SOLUTION/DISCONTINUITY\n", "break_list", "breaks"),
]
SAVED = {
    "plain": bytes,
    "gzip": gzip.compress,
    "zip": lambda data: zip_bytes({"a.gz": gzip.compress(data)}),
    "utf16": lambda data: data.decode().replace("\n", "\r\n").encode("utf-16"),
    "stream": io.BytesIO,
}


@pytest.mark.parametrize("saved", SAVED)
def test_formats_are_told_however_they_were_saved(saved):
    found = [recognise(SAVED[saved](data)) for data, _, _ in KNOWN]
    assert [(each.name, each.destination) for each in found] == [row[1:] for row in KNOWN]


@pytest.mark.parametrize("pack", [tar_bytes, zip_bytes])
def test_an_archive_is_a_session_or_one_series_or_many_files(pack):
    assert recognise(pack({"x/x.wrp": b"", "x/Head.nc": b""})).name == "vgosdb"
    assert (
        recognise(pack({"a": DELAYS, "b.gz": gzip.compress(DELAYS), "README": b"Hi"})).name == "delay_archive"
    )
    session = zip_bytes({"x.wrp": b"", "Head.nc": b""})
    mixed = pack({"a": DELAYS, "inner.zip": zip_bytes({"b": NGS, "c": VMF}), "d.zip": session})
    assert recognise(mixed).destination == "archive"
    found = [(file.name, recognise(file).name) for file in files_in(InputFile(mixed))]
    assert found == [("a", "delay_table"), ("b", "ngs"), ("c", "vmf_sites"), ("d.zip", "vgosdb")]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (
            b"The date, the time and the year\nof 2020 were 1 of many things to be written down here.\n",
            "no kind",
        ),
        (bytes(range(256)), "no kind of file"),
        (b"#\n# This table has moved to\n# https://example.org/table\n", "note that the file has moved"),
        (b"<!DOCTYPE html>\n<html><title>Log in</title>", "a web page"),
        (b"VEX_rev = 1.5;\n", "a VEX schedule"),
        (b"     3.04           OBSERVATION DATA    M".ljust(60) + b"RINEX VERSION / TYPE\n", "RINEX"),
        (gzip.compress(b"GRIB\x00\x00\x01"), "GRIB"),
        (gzip.compress(DELAYS)[:-9], "truncated"),
    ],
)
def test_what_is_not_read_is_refused_with_the_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        recognise(data)


def test_each_reader_names_the_format_that_it_was_given_instead():
    sources = reference_files.one_of_each(reference_files.new_year_session())["sources"].encode()
    with pytest.raises(InputError, match=r"not a session.*Source catalogue"):
        read_session_bytes(sources, "a")
    with pytest.raises(InputError, match=r"not a tropospheric series.*NGS cards"):
        read_troposphere(NGS, {})
    with pytest.raises(InputError, match=r"not reference data.*zenith delays"):
        ReferenceFile.from_bytes("a", DELAYS)


def test_the_table_is_whole():
    assert len({each.name for each in FORMATS}) == len(FORMATS)
    assert {each.kind or each.name for each in FORMATS if "reference" in each.destinations} == set(KINDS)


def test_the_table_imports_no_reader():
    code = "import sys, estimation.formats.recognition; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "formats.troposphere" not in loaded
    assert "formats.catalogues" not in loaded


def test_files_as_their_publishers_serve_them(real_data):
    def summary(name):
        return (
            ReferenceFile.from_bytes(name, (real_data / "publishers" / name).read_bytes()).coverage().summary
        )

    assert summary("icrf3k.txt.gz") == "824 sources, 193 defining"
    assert summary("desai_model_jgrb51665-sup-0002-ds01.txt") == "159 tidal terms"
    assert summary("gravity_deform_model_v2019Nov21.txt") == "6 stations"
    with pytest.raises(InputError, match="has moved"):
        summary("antenna-info-moved.txt")
