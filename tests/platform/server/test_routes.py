"""Every route, asked by every kind of user. What is expected stands in routes/."""

from copy import deepcopy

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from harness.routes import ROUTES, RULES, client_for, sample_rows
from harness.sample_site import PROJECT_NAME
from vlbihub.frames.models import Frame
from vlbihub.sessions.models import Session

MEMBERS = {"viewer", "analyst", "owner"}
STRANGERS = {"outsider", "administrator"}
ALLOWED = {
    "anyone": {"anonymous", *STRANGERS, *MEMBERS},
    "user": STRANGERS | MEMBERS,
    "viewer": MEMBERS,
    "analyst": {"analyst", "owner"},
    "owner": {"owner"},
    "holder": {"owner"},
    "administrator": {"administrator"},
    "nobody": set(),
}


@pytest.fixture(scope="module")
def rows(sample_site):
    return sample_rows()


@pytest.fixture(scope="module")
def clients(sample_site):
    return {name: client_for(name) for name in sorted(ALLOWED["anyone"])}


@pytest.fixture(scope="module")
def private_words(sample_site):
    names = [PROJECT_NAME, *Session.objects.values_list("name", flat=True), Frame.objects.earliest("pk").name]
    return [name.encode() for name in names]


def answered(rule, client, rows, method=None):
    """The response, and whether anything was written. All of it is rolled back."""
    cookies = deepcopy(client.cookies)
    with transaction.atomic(), CaptureQueriesContext(connection) as queries:
        response = rule.ask(client, rows, method)
        transaction.set_rollback(True)
    client.cookies = cookies
    return response, any(query["sql"].startswith(("INSERT", "UPDATE", "DELETE")) for query in queries)


def is_sent_to_log_in(response):
    return response.status_code == 401 or response.get("Location", "").startswith("/accounts/login/?next=")


def refusal_for(rule, name):
    """An outsider is not told that the row exists."""
    if rule.who == "administrator" or (name in MEMBERS and rule.who in MEMBERS):
        return 403
    return 404


def test_the_table_has_every_route_and_every_method_of_the_api():
    assert {rule.route for rule in RULES} == set(ROUTES)
    for route, pattern in ROUTES.items():
        offered = set(getattr(pattern.callback, "actions", ())) - {"head"}
        assert offered <= {rule.method.lower() for rule in RULES if rule.route == route}, route


def test_no_page_is_exempt_from_the_csrf_check():
    """The API is, but checks for itself whenever a request comes with a cookie and not a token."""
    exempt = [route for route, pattern in ROUTES.items() if getattr(pattern.callback, "csrf_exempt", False)]
    assert [route for route in exempt if not route.startswith("api-")] == []


@pytest.mark.parametrize("rule", RULES, ids=str)
def test_a_route_serves_exactly_those_it_should(db, rule, rows, clients, private_words):
    for name, client in clients.items():
        response, wrote = answered(rule, client, rows)
        status = response.status_code
        if name in ALLOWED[rule.who]:
            assert status in ((200, 204, 302) if rule.method == "GET" else (200, 201, 202, 204, 302, 400)), (
                name
            )
            assert not is_sent_to_log_in(response), name
        elif name == "anonymous" and rule.who != "nobody":
            assert (is_sent_to_log_in(response), wrote) == (True, False)
        else:
            assert (status, wrote) == (refusal_for(rule, name), False), name
        if name not in MEMBERS and rule.who != "administrator":
            assert [word for word in private_words if word in response.content] == [], name
            assert not lists_rows(response), name


def lists_rows(response):
    """Beyond the user's own project."""
    page = getattr(response, "data", None)
    results = page.get("results", []) if isinstance(page, dict) else []
    return any(not row.get("name", "").endswith("’s project") for row in results)


def test_a_method_that_the_table_does_not_list_changes_nothing(db, rows, clients):
    listed = {(rule.route, rule.method) for rule in RULES}
    for rule in RULES:
        other = "POST" if rule.method == "GET" else "GET"
        if (rule.route, other) not in listed:
            response, wrote = answered(rule, clients["outsider" if other == "POST" else "owner"], rows, other)
            assert response.status_code < 500, rule
            assert not wrote, rule
