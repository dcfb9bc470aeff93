"""Recognising and reading reference files, sound and damaged."""

import gzip

import numpy as np
import pytest
from hypothesis import given, settings

from estimation.delay.model import model_delays
from estimation.errors import InputError
from estimation.formats.catalogues.eop_series import EopSeries
from estimation.formats.catalogues.icrf import read_source_catalogue
from estimation.formats.catalogues.station_frame import read_station_frame
from estimation.formats.catalogues.subdaily_eop import read_subdaily_eop
from estimation.reference.kinds import FRAME, KINDS
from estimation.reference.library import ReferenceFile, ReferenceLibrary
from estimation.reference.station_motion import linear_position_m, segment_at
from harness import damage_checks
from harness import reference_files as files
from harness.damage import DAMAGE

SAVED = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "padded": lambda text: ("\n" + text.replace("\n", "  \n") + "\n\n").encode(),
}


@pytest.fixture(scope="module")
def samples():
    return damage_checks.reference_samples()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("saved", SAVED)
def test_each_kind_is_told_by_content_however_it_was_saved(samples, kind, saved):
    file = ReferenceFile.from_bytes("data.txt", SAVED[saved](samples[kind]))
    assert file.kind == kind
    assert file.coverage() == ReferenceFile.from_bytes("data.txt", samples[kind].encode()).coverage()


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=20, derandomize=True, deadline=None, database=None)
@given(damage=DAMAGE)
def test_damage_never_gives_a_traceback(kind, damage):
    damage_checks.reference_file(kind, damage)


@pytest.mark.parametrize(
    "kind",
    ["frame", "post_seismic", "eccentricities", "ocean_loading", "harmonic_loading", "gpt3", "antennas"],
)
def test_a_file_that_is_cut_short_is_refused_by_name(samples, kind):
    with pytest.raises(InputError, match=r"^cut\.txt: .*(damaged|cut short)"):
        ReferenceFile.from_bytes("cut.txt", samples[kind].rstrip()[:-45].encode()).coverage()


def test_a_folder_is_searched_throughout_and_frames_are_ordered_by_epoch(tmp_path):
    stations = files.new_year_session().stations
    (tmp_path / "frames").mkdir()
    (tmp_path / "frames" / "a.txt").write_text(files.ssc(stations, epoch=2015.0))
    (tmp_path / "frames" / "b.txt").write_text(files.ssc(stations, epoch=2005.5))
    (tmp_path / ".hidden").write_text(files.psd())
    (tmp_path / "notes.md").write_text("Our catalogues.")
    (tmp_path / "picture.png").write_bytes(bytes(range(256)))
    library = ReferenceLibrary.from_folder(tmp_path)
    assert [file.name for file in library.files_of(FRAME)] == ["frames/a.txt", "frames/b.txt"]
    assert (len(library.files), library.skipped) == (2, ("notes.md", "picture.png"))
    assert "notes.md, picture.png" in model_delays(files.new_year_session(), library).notices[-1]


def test_a_folder_without_reference_files_is_an_error(tmp_path):
    with pytest.raises(InputError, match="holds no reference file"):
        ReferenceLibrary.from_folder(tmp_path)
    with pytest.raises(InputError, match="no such folder"):
        ReferenceLibrary.from_folder(tmp_path / "absent")


def test_a_declination_just_south_of_the_equator():
    catalogue = read_source_catalogue(
        "ICRF J120000.0-003000  1157-002  12 00 00.0000  -00 30 00.000  0.1 0.1\n"
    )
    assert np.degrees(catalogue.position_rad[0]) == pytest.approx([180, -0.5])


def test_the_older_c04_layout_has_the_length_of_day_before_the_pole_offsets():
    series = EopSeries(
        "2020   1   1  58849   0.100000   0.300000  -0.2000000   0.0010000   0.000200  -0.000100\n"
    )
    assert series.rows(58849, 58849).value[0] == pytest.approx([100, 300, -200, 0.2, -0.1])


def test_days_out_of_order_are_refused():
    with pytest.raises(InputError, match="out of order"):
        ReferenceFile.from_bytes(
            "c04", (files.c04(58860) + files.c04(58800).partition("\n")[2]).encode()
        ).coverage()


def test_the_papers_layout_of_tidal_terms():
    line = "M2  2 0 0 -2 0 -2  255.555  0.5175251  -330.0 -27.0 37.0 196.0 -16.0 -7.0 -87.0 197.0\n"
    ours, theirs = read_subdaily_eop(files.subdaily_eop()), read_subdaily_eop(line)
    assert (theirs.multipliers == ours.multipliers).all()
    assert (theirs.amplitude == ours.amplitude).all()


def test_every_real_reference_file_is_read_whole(real_data):
    library = ReferenceLibrary.from_folder(real_data / "reference")
    summaries = {file.kind: file.coverage().summary for file in library.files}
    assert (len(summaries), library.skipped) == (13, ())
    assert summaries["sources"] == "4,536 sources, 303 defining"


def test_itrf2020_reads_the_same_as_ssc_and_as_sinex(real_data):
    paths = (
        real_data / "reference" / "ITRF2020_VLBI.SSC.txt",
        real_data / "frames" / "ITRF2020-IVS-TRF.SSC.txt",
    )
    frames = [read_station_frame(path.read_text()) for path in paths]
    assert all(frame.needs_post_seismic for frame in frames)
    for epoch in np.array(["2009-01-01", "2014-05-06"], dtype="datetime64[ns]"):
        tsukuba = (next(point for point in frame.points if point.code == "7345") for frame in frames)
        ssc_m, sinex_m = (linear_position_m(segment_at(point, epoch), epoch) for point in tsukuba)
        assert np.abs(ssc_m - sinex_m).max() < 1e-3
    assert not read_station_frame(
        (real_data / "frames" / "IVS_TRF2019d.SSC.txt").read_text()
    ).needs_post_seismic
