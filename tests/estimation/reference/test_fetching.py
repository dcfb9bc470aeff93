"""The two addresses of a file, each on a server of the test's own, on loopback."""

import csv
import socket
from dataclasses import replace

import pytest

from estimation.reference import download
from estimation.reference.fetching import fetch, fetch_all
from estimation.reference.publishers import STANDARD_SET
from harness.mirror import Mirror

BY_KIND = {publication.kind: publication for publication in STANDARD_SET if publication.is_essential}


@pytest.fixture(scope="module")
def copies(real_data):
    with Mirror.of_folders(real_data / "reference") as server:
        server.files["ocean_pole_tidal_file.txt"] = server.files["ocean_pole_tide.txt"]
        yield server


@pytest.fixture
def publisher(monkeypatch):
    monkeypatch.setattr(download, "PATIENCE_S", 2)
    with Mirror() as server:
        yield server


def moved(kind, first, copies):
    publication = BY_KIND[kind]
    pinned = replace(publication.pinned, url=download.on_mirror(publication.pinned.url, copies.url))
    return replace(publication, url=download.on_mirror(publication.url, first), pinned=pinned)


def pinned_bytes(publication, copies):
    return copies.files[publication.pinned.url.rpartition("/")[2]]


def test_the_pinned_copies_are_the_listed_ones(real_data):
    with (real_data / "publishers" / "pinned-copies.tsv").open() as table:
        listed = {
            (
                "https://raw.githubusercontent.com/{repository}/{commit}/{path}".format_map(row),
                row["sha256"],
                (real_data / "reference" / row["file"]).stat().st_size,
            )
            for row in csv.DictReader(table, delimiter="\t")
        }
    assert {
        (each.pinned.url, each.pinned.sha256, each.pinned.size_bytes) for each in BY_KIND.values()
    } == listed


def test_when_every_publisher_has_moved_the_whole_set_still_arrives(publisher, copies):
    for fetched in fetch_all(moved(kind, publisher.url, copies) for kind in BY_KIND):
        assert fetched.data == pinned_bytes(fetched.publication, copies)
        assert "answered 404" in fetched.remarks[0]


def test_the_publishers_own_edition_comes_first(publisher, copies, real_data):
    publication = moved("subdaily_eop", publisher.url, copies)
    publisher.files[publication.file_name] = (real_data / "publishers" / publication.file_name).read_bytes()
    fetched = fetch(publication)
    assert (fetched.data, fetched.remarks) == (publisher.files[publication.file_name], ())


@pytest.mark.parametrize(
    ("kind", "served", "words"),
    [
        ("antennas", "publishers/antenna-info-moved.txt", "has moved"),
        ("sources", "publishers/icrf3k.txt.gz", "much shorter"),
        ("gravitational_deformation", "publishers/gravity_deform_model_v2019Nov21.txt", "much shorter"),
        ("frame", "reference/ns-codes.txt", "another kind"),
    ],
)
def test_a_wrong_answer_gives_way_to_the_pinned_copy(publisher, copies, real_data, kind, served, words):
    publication = moved(kind, publisher.url, copies)
    publisher.files[publication.file_name] = (real_data / served).read_bytes()
    fetched = fetch(publication)
    assert fetched.data == pinned_bytes(publication, copies)
    assert words in fetched.remarks[0]


def test_so_does_a_dead_a_silent_or_a_slow_server(publisher, copies):
    publisher.files["ns-codes.txt"] = copies.files["ns-codes.txt"]
    publisher.slow.add("ns-codes.txt")
    with socket.socket() as dead, socket.create_server(("127.0.0.1", 0)) as silent:
        dead.bind(("127.0.0.1", 0))
        addresses = [*(f"http://127.0.0.1:{each.getsockname()[1]}" for each in (dead, silent)), publisher.url]
        results = list(fetch_all(moved("station_names", first, copies) for first in addresses))
    for fetched, words in zip(results, ("cannot be reached", "timed out", "too slow"), strict=True):
        assert fetched.data == copies.files["ns-codes.txt"]
        assert words in fetched.remarks[0]


def test_a_changed_digit_is_noticed_at_either_address(publisher, copies):
    genuine = copies.files["ITRF2020_VLBI.SSC.txt"]
    changed = publisher.files["ITRF2020_VLBI.SSC.txt"] = genuine.replace(b"4075539.", b"4075538.")
    assert changed != genuine
    assert fetch(moved("frame", publisher.url, copies)).data == genuine
    with Mirror() as empty:
        fetched = fetch(moved("frame", empty.url, publisher))
    assert fetched.data is None
    assert "does not have the pinned SHA-256" in fetched.remarks[1]
