"""`vlbihub reference`. Fetching is only ever tried against a server of the test's own, on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from estimation.reference.publishers import STANDARD_SET
from harness import reference_files as files
from vlbihub.cli import main
from vlbihub.reference.models import StoredFile

SAMPLES = files.one_of_each(files.new_year_session())
NAMES = {publication.kind: publication.file_name for publication in STANDARD_SET}


@pytest.fixture(autouse=True)
def _test_database(db, monkeypatch):
    monkeypatch.setattr("vlbihub.cli.reference.open_site", lambda data_dir: None)


@pytest.fixture
def mirror(monkeypatch):
    """Serves `mirror.texts` by file name, and promises `mirror.withheld` more bytes than it sends."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            name = self.path.rpartition("/")[2]
            if name not in server.texts:
                return self.send_error(404)
            body = server.texts[name].encode()
            self.send_response(200)
            self.send_header("Content-Length", str(len(body) + server.withheld.get(name, 0)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.texts, server.withheld = {name: SAMPLES[kind] for kind, name in NAMES.items()}, {}
        server.url = f"http://127.0.0.1:{server.server_port}/files/"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_import_and_list(tmp_path, capsys):
    for kind, text in SAMPLES.items():
        (tmp_path / kind).write_text(text)
    (tmp_path / "README").write_text("Our files")
    assert main(["reference", "import", str(tmp_path)]) == 0
    assert sorted(StoredFile.objects.filter(project=None).values_list("kind", flat=True)) == sorted(SAMPLES)
    assert "skipped   README" in capsys.readouterr().out
    assert main(["reference", "import", str(tmp_path)]) == 0
    assert capsys.readouterr().out.count("unchanged") == len(SAMPLES)
    assert main(["reference", "list"]) == 0
    assert "atmosphere, 1 station, 2019-12-31 to 2020-01-02" in capsys.readouterr().out


def test_a_damaged_or_absent_file_is_named_and_does_not_stop_the_import(tmp_path, capsys):
    (tmp_path / "a.hps").write_text(SAMPLES["harmonic_loading"][:-40])
    (tmp_path / "b.grd").write_text(SAMPLES["gpt3"])
    assert main(["reference", "import", str(tmp_path / "absent"), str(tmp_path)]) == 2
    assert "a.hps: The closing HARPOS line is missing" in capsys.readouterr().err
    assert StoredFile.objects.get().name == "b.grd"


def test_fetch_stores_the_standard_set_and_later_only_what_has_changed(mirror):
    assert main(["reference", "fetch", "--mirror", mirror.url]) == 0
    assert sorted(StoredFile.objects.values_list("kind", flat=True)) == sorted(NAMES)
    mirror.texts[NAMES["eop"]] = files.finals(58850)
    assert main(["reference", "fetch", "--mirror", mirror.url]) == 0
    assert [file.name for file in StoredFile.objects.filter(version=2)] == ["finals2000A.all"]


def test_a_failed_download_stores_nothing_and_does_not_stop_the_others(mirror, capsys):
    del mirror.texts[NAMES["frame"]]
    mirror.texts[NAMES["sources"]] = "<html>Please log in</html>"
    mirror.texts[NAMES["gpt3"]] = SAMPLES["eop"]
    mirror.withheld[NAMES["antennas"]] = 100
    assert main(["reference", "fetch", "--mirror", mirror.url]) == 2
    errors = capsys.readouterr().err
    for words in ("answered 404", "no kind of reference file", "of another kind", "broke off"):
        assert words in errors
    assert StoredFile.objects.count() == len(NAMES) - 4


def test_a_mirror_must_be_a_web_address(tmp_path, capsys):
    assert main(["reference", "fetch", "--only", "eop", "--mirror", tmp_path.as_uri()]) == 2
    assert capsys.readouterr().err.count("no http or https address") == 1
