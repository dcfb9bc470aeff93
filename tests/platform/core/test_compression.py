import gzip

import pytest

REMOTE = {"REMOTE_ADDR": "127.0.0.2", "headers": {"Accept-Encoding": "gzip"}}


def test_a_page_is_compressed_only_for_another_address(client_of, owner):
    client = client_of(owner)
    assert b"</html>" in gzip.decompress(client.get("/", **REMOTE).content)
    assert "Content-Encoding" not in client.get("/", headers=REMOTE["headers"])


@pytest.mark.parametrize("path", ["/accounts/tokens/", "/accounts/login/"])
def test_a_page_with_secrets_is_not_compressed(client_of, owner, path):
    assert "Content-Encoding" not in client_of(owner).get(path, **REMOTE)


def test_a_compressed_script_is_not_sent_again_while_it_is_unchanged(client):
    first = client.get("/static/js/plots.js", **REMOTE)
    assert b"function" in gzip.decompress(first.getvalue())
    assert client.get("/static/js/plots.js", HTTP_IF_NONE_MATCH=first["ETag"], **REMOTE).status_code == 304
