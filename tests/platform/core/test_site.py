from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema

from estimation.session.settings import Settings
from vlbihub.core.pages import download


def test_only_the_health_check_needs_no_account(client, db):
    assert client.get("/healthz").status_code == 200
    assert client.get("/sessions/").url.startswith("/accounts/login/")
    assert client.get("/api/sessions/").status_code == 401


def test_pages_allow_nothing_from_other_hosts(client):
    policy = client.get("/accounts/login/")["Content-Security-Policy"]
    assert policy.startswith("default-src 'self';")
    assert "script-src" not in policy


def test_the_openapi_schema_is_valid_and_has_every_setting():
    schema = SchemaGenerator().get_schema(public=True)
    validate_schema(schema)
    assert "/api/solutions/{id}/{name}" in schema["paths"]
    assert set(schema["components"]["schemas"]["Settings"]["properties"]) == set(Settings.model_fields)


def test_a_file_name_stays_text_in_a_download():
    response = download("<p>", 'a"\r\nb/c.html')
    assert response["Content-Disposition"] == 'attachment; filename="a___b_c.html"'
    assert response["Content-Type"].startswith("text/plain")
