from django.db import connection
from django.test.utils import CaptureQueriesContext

from harness.archive import ARCHIVE_SESSIONS, grow_to_an_archive
from harness.routes import RULES, client_for, sample_rows

OF_A_PROJECT = ("projects:detail", "nightly:project", "noise:create", "campaigns:create", "frames:create")
OVERVIEWS = [
    rule for rule in RULES if rule.method == "GET" and (rule.who == "user" or rule.route in OF_A_PROJECT)
]


def test_lists_and_the_dashboard_make_no_more_queries_for_7000_sessions(db, sample_site):
    client, rows = client_for("owner"), sample_rows()

    def queries_of(rule):
        with CaptureQueriesContext(connection) as queries:
            assert rule.ask(client, rows).status_code == 200, rule
        return len(queries)

    few = {rule.route: queries_of(rule) for rule in OVERVIEWS}
    grow_to_an_archive()
    assert client.get("/api/sessions/").json()["count"] == ARCHIVE_SESSIONS
    many = {rule.route: queries_of(rule) for rule in OVERVIEWS}
    assert {route: (few[route], count) for route, count in many.items() if count > few[route]} == {}
    assert max(many.values()) <= 40
