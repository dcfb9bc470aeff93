import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from estimation.session.settings import Settings
from vlbihub.jobs.models import Job
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import Solution, StoredResult
from vlbihub.solutions.requesting import request_solution


def copy_of(session, name):
    copy = Session.objects.get(pk=session.pk)
    copy.pk, copy.name, copy.checksum, copy.stations = None, name, name, ["ELSEWHERE"]
    copy.save()
    request_solution(copy, Settings())
    return copy


def test_search_and_filters(client_of, viewer, solution):
    session, client = solution.session, client_of(viewer)
    copy_of(session, "OTHER")

    def found(query):
        return [row.name for row in client.get(f"/sessions/?{query}").context["page"]]

    assert found("search=other") == found("search=elsew") == found("state=active") == ["OTHER"]
    assert found(f"search={session.stations[0].lower()}") == found("state=done") == [session.name]
    assert found("state=poor") == found("format=vgosdb") == found("since=2021-01-01") == []
    Solution.objects.filter(pk=solution.pk).update(poor_because=["It fits badly."])
    assert found("state=poor") == [session.name]
    assert "It fits badly." in client.get("/").text


@pytest.mark.parametrize("path", ["/", "/sessions/", "/jobs/", "/api/sessions/", "/api/solutions/"])
def test_lists_make_a_fixed_number_of_queries_and_load_no_files(client_of, viewer, session, path):
    client = client_of(viewer)

    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert client.get(path).status_code == 200
        return [query["sql"] for query in captured]

    copy_of(session, "FIRST")
    few = queries()
    for number in range(5):
        copy_of(session, f"COPY{number}")
    assert len(queries()) == len(few)
    assert not any('."content"' in sql for sql in few)


def test_the_session_page_shows_the_network(client_of, viewer, session):
    client = client_of(viewer)
    assert all(name in client.get(session.get_absolute_url()).text for name in session.stations)
    markers = client.get(f"/sessions/{session.pk}/network.json").json()["data"][-1]
    assert len(markers["x"]) == len(session.stations)


def test_only_an_owner_deletes_a_session_and_its_results_go_with_it(client_of, owner, analyst, solution):
    url = f"/sessions/{solution.session_id}/delete/"
    assert client_of(analyst).post(url).status_code == 403
    assert client_of(owner).post(url).status_code == 302
    assert not StoredResult.objects.exists()
    assert not Job.objects.filter(pk=solution.job_id).exists()
