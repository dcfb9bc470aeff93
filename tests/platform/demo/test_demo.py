import logging

from django.urls import reverse

from vlbihub.accounts.first_account import setup_link
from vlbihub.accounts.models import User
from vlbihub.demo import building
from vlbihub.jobs import queueing
from vlbihub.jobs.models import Job
from vlbihub.navigation import MENU
from vlbihub.projects.models import Project


def test_the_demonstration_fills_every_page_and_is_marked_as_simulated(
    client_of, make_user, outsider, run_jobs, caplog, monkeypatch
):
    thinner = [
        scenario.model_copy(
            update={"scan_interval_s": 900, "sources": 16, "sessions": min(scenario.sessions, 7)}
        )
        for scenario in building.SCENARIOS
    ]
    monkeypatch.setattr(building, "SCENARIOS", thinner)
    client = client_of(make_user("visitor"))
    client.post("/demo/join/")
    with caplog.at_level(logging.ERROR):
        run_jobs()
    assert caplog.text == ""
    assert list(Job.objects.exclude(status="done").values_list("title", "error")) == []

    pages = {entry.label: client.get(reverse(entry.url_name)).text for entry in MENU}
    assert [label for label, page in pages.items() if 'class="empty"' in page] == []
    unmarked = {label for label, page in pages.items() if ">simulated<" not in page}
    assert unmarked <= {"Jobs", "Notifications"}
    assert "Everything here is simulated" in client.get("/").text
    assert pages["Sessions"].count(">simulated<") == sum(scenario.sessions for scenario in thinner)
    assert client_of(outsider).get("/api/sessions/").json()["count"] == 0

    client_of(outsider).post("/demo/join/")
    (waiting,) = client_of(outsider).get("/api/reviews/?waiting=true").json()["results"]
    assert [reviewer["name"] for reviewer in waiting["reviewers"]] == ["visitor", outsider.username]


def test_an_interrupted_build_repeats_no_step(db, run_jobs, monkeypatch):
    taken = []

    def interrupt(demo):
        queueing.cancel(Job.objects.get())

    monkeypatch.setattr(building, "SCENARIOS", [])
    monkeypatch.setattr(building, "STEPS", [taken.append, interrupt])
    building.demo_project()
    [job] = run_jobs()
    queueing.retry(job)
    monkeypatch.setattr(building, "STEPS", [taken.append, lambda _: taken.append("second")])
    assert [job.status for job in run_jobs()] == ["done"]
    assert taken[1:] == ["second"]


def test_it_is_made_once_and_the_first_account_owns_it(client, db):
    assert building.demo_project() == building.demo_project()
    assert Job.objects.get().batch
    client.post(
        setup_link(), {"username": "first", "password1": "correct horse", "password2": "correct horse"}
    )
    assert Project.objects.get(is_demo=True).memberships.get(user=User.objects.get()).role == "owner"
