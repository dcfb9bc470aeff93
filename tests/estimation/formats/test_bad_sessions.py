import gzip
import io
import tarfile
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation.errors import InputError
from estimation.formats import archive
from estimation.formats.sessions import rules as session_rules
from estimation.formats.sessions.reading import read_session_bytes
from harness import damage_checks
from harness.damage import DAMAGE, damaged, read_or_refuse
from harness.damage_checks import TINY, vgosdb_files
from harness.simulated import small_ngs, small_session
from harness.vgosdb import Repeated, tar_bytes, vgosdb_of, zip_bytes

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=120)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def header_of(name, **attributes):
    member = tarfile.TarInfo(name)
    for attribute, value in attributes.items():
        setattr(member, attribute, value)
    return member.tobuf(tarfile.GNU_FORMAT)


def refusal(data):
    with pytest.raises(InputError, match=r"^upload\.bin: ") as caught:
        read_session_bytes(data, "upload.bin")
    return str(caught.value)


def test_what_is_not_a_session():
    assert "empty" in refusal(b"")
    for data in (
        b"station,epoch\n",
        gzip.compress(bytes(10**6)),
        tar_bytes({"a.txt": b"a"}),
        zip_bytes({"a": b"", "b": b""}),
    ):
        assert "not a session" in refusal(data)
    for data in list(vgosdb_files().values())[:2]:
        assert "only one file of a vgosDB" in refusal(data)


def test_two_sessions_in_one_archive():
    files = vgosdb_files() | {f"other{path}": data for path, data in vgosdb_files().items()}
    assert "holds 2 sessions" in refusal(tar_bytes(files))


@pytest.mark.parametrize("compression", ["", "gz", "bz2", "xz"])
@pytest.mark.parametrize("share", [0.1, 0.5, 0.8])
def test_truncated_archives(compression, share):
    data = tar_bytes(vgosdb_files(), compression)
    assert "truncated" in refusal(data[: int(share * len(data))])


def test_a_tar_cut_between_two_files():
    data = tar_bytes(vgosdb_files(), "")
    with tarfile.open(fileobj=io.BytesIO(data)) as whole:
        assert "truncated" in refusal(data[: whole.getmembers()[-1].offset])


def test_a_wrong_checksum():
    data = bytearray(tar_bytes(vgosdb_files()))
    data[-6] ^= 1
    assert "damaged" in refusal(bytes(data))


@pytest.mark.parametrize(
    "path", ["../outside.txt", "/etc/outside", "a/../../outside", "..\\outside", "C:/outside"]
)
@pytest.mark.parametrize("pack", [tar_bytes, zip_bytes])
def test_paths_that_lead_outside(pack, path):
    assert "leads outside" in refusal(pack(vgosdb_files() | {path: b"a"}))


@pytest.mark.parametrize("kind", [tarfile.SYMTYPE, tarfile.LNKTYPE])
def test_links_that_lead_outside(kind):
    assert "leads outside" in refusal(header_of("a/link", type=kind, linkname="../../outside") + bytes(1024))


def test_a_wrapper_that_leads_outside():
    files = {
        path: data.replace(b"Default_Dir Apriori", b"Default_Dir ../..")
        for path, data in vgosdb_files().items()
    }
    assert "wrapper holds a path that leads outside" in refusal(tar_bytes(files))


def test_a_huge_member_is_refused_by_its_header_alone():
    assert "limit of 2,048 MB" in refusal(gzip.compress(header_of("zeros", size=10**10)))
    assert "oversized header" in refusal(header_of("pax", type=tarfile.XHDTYPE, size=10**9))


@pytest.mark.parametrize("pack", [tar_bytes, zip_bytes])
@pytest.mark.parametrize(
    ("limit", "message"), [("MAX_MEMBERS", "limit of 10 files"), ("MAX_ARCHIVE_BYTES", "expands")]
)
def test_archive_limits(monkeypatch, pack, limit, message):
    monkeypatch.setattr(archive, limit, 10)
    assert message in refusal(pack(vgosdb_files()))


@pytest.mark.parametrize("limit", ["MAX_OBSERVATIONS", "MAX_STATIONS", "MAX_SOURCES"])
def test_session_limits(monkeypatch, limit):
    uploads = tar_bytes(vgosdb_files()), small_ngs(**TINY)
    monkeypatch.setattr(session_rules, limit, 2)
    for data in uploads:
        assert "limit" in refusal(data)


def test_a_zip_method_that_cannot_be_limited_is_refused():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_BZIP2) as packed:
        packed.writestr("cards", small_ngs(**TINY))
    assert "unusual compression method" in refusal(stream.getvalue())


def test_a_repeat_count_cannot_inflate_a_session():
    database = vgosdb_of(small_session(**TINY))
    database.table("Observables/TimeUTC.nc")["YMDHM"] = Repeated(np.array([2020, 1, 6, 0, 0]), 2 * 10**9)
    assert "the limit is 1,000,000" in refusal(database.tgz())


@SEEDED
@given(DAMAGE)
def test_damaged_ngs_cards(damage):
    read_or_refuse(damaged(small_ngs(**TINY), damage))


@SEEDED
@given(st.integers(0, 1000), DAMAGE)
def test_a_damaged_file_within_a_vgosdb(choice, damage):
    damage_checks.file_within_a_vgosdb(choice, damage)


@SEEDED
@given(st.sampled_from([tar_bytes, zip_bytes]), DAMAGE)
def test_a_damaged_archive_never_gives_other_numbers(pack, damage):
    damage_checks.session_archive(pack, damage)
