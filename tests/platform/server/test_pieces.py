import gzip
import random

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from harness.simulated import small_ngs
from vlbihub.core import pieces
from vlbihub.core.piece_migrations import pieces_from
from vlbihub.sessions.models import Original, Session


def test_a_file_of_many_pieces_comes_back_byte_for_byte(api_of, analyst, monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_BYTES", 1000)
    content = gzip.compress(small_ngs())
    api = api_of(analyst)
    pk = api.post("/api/sessions/", {"file": SimpleUploadedFile("s.gz", content)}).json()["id"]
    answer = api.get(f"/api/sessions/{pk}/original/")
    assert Original.objects.count() == -(-len(content) // 1000) > 3
    assert b"".join(answer.streaming_content) == content
    assert int(answer["Content-Length"]) == len(content)
    assert "s.gz" in answer["Content-Disposition"]
    session = Session.objects.get()
    assert len(session.read().observations) == session.n_observations
    session.delete()
    assert not Original.objects.exists()


def test_the_migration_cuts_a_stored_file_without_changing_it(db):
    content = random.Random(1).randbytes(2 * pieces.PIECE_BYTES + 1)
    with connection.cursor() as cursor:
        cursor.execute("CREATE TEMP TABLE whole AS SELECT 7 AS file_id, %s::bytea AS content", [content])
        cursor.execute("CREATE TEMP TABLE app_cut (file_id int, number int, content bytea)")
        cursor.execute(pieces_from("whole", "content", "app", "Cut", "file", "app.file")[1].sql[0])
        cursor.execute("SELECT content FROM app_cut ORDER BY number")
        cut = [bytes(piece) for (piece,) in cursor.fetchall()]
    assert (len(cut), b"".join(cut)) == (3, content)
