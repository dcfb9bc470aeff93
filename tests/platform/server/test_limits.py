"""The limits on a request. Those on what a file holds are tested with its reader."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

TOO_MUCH = {
    "1,000 files": lambda: {"file": [SimpleUploadedFile("a.ngs", b"a") for _ in range(1001)]},
    "20,000 fields": lambda: {"project": ["1"] * 20_001},
    "10 MB": lambda: {"project": "1" * 11 * 2**20},
}


@pytest.mark.parametrize("limit", TOO_MUCH)
def test_pages_and_the_api_name_the_limit(limit, client_of, api_of, analyst):
    page = client_of(analyst).post("/sessions/upload/", TOO_MUCH[limit]())
    answer = api_of(analyst).post("/api/sessions/", TOO_MUCH[limit]())
    assert (page.status_code, answer.status_code) == (400, 400)
    assert limit in page.text
    assert limit in answer.json()["detail"]


def test_an_unknown_host_name_is_refused_with_the_setting_to_change(client):
    page = client.get("/accounts/login/", headers={"Host": "vlbi.example.org"})
    assert page.status_code == 400
    assert "VLBIHUB_URL" in page.text
