from estimation.session.settings import Settings
from harness.master_files import FORMAT_1
from harness.simulated import small_ngs
from vlbihub.comparisons.models import Comparison
from vlbihub.reference.store import add_file
from vlbihub.reviews.models import Review
from vlbihub.sessions.importing import import_session
from vlbihub.solutions.requesting import request_solution


def test_a_session_goes_through_the_stages(project, owner, api_of, client_of, run_jobs):
    def stages(**query):
        rows = api_of(owner).get(f"/api/projects/{project.pk}/calendar/", {"year": 2020, **query}).json()
        return {row["code"]: row["stage"] for row in rows}

    assert "There is no master file" in client_of(owner).get("/calendar/").text
    add_file(project, "master20.txt", FORMAT_1.encode())
    assert stages() == {
        "R1901": "released",
        "I20007": "scheduled",
        "R4901": "cancelled",
        "R4902": "scheduled",
    }
    session, _ = import_session(project, small_ngs().replace(b"SIM20200106", b"20JAN06XA"), "a", solve=False)
    import_session(project, small_ngs(), "b", solve=False)
    assert stages(stage="held") == {"R1901": "held", "SIM20200106": "held"}
    solution, _ = request_solution(session, Settings(editing="file", noise_tuning="off"), user=owner)
    run_jobs()
    assert stages(type="ivs-r1") == {"R1901": "solved"}
    comparison = Comparison.objects.create(project=project, start=session.start, end=session.end)
    comparison.solutions.add(solution)
    Review.objects.create(comparison=comparison, state="approved")
    assert stages()["R1901"] == "approved"

    page = client_of(owner).get("/calendar/", {"stage": "approved", "year": "nonsense"})
    assert page.context["counts"] == {"scheduled": 4, "released": 2, "held": 2, "solved": 1, "approved": 1}
    assert [entry.session for entry in page.context["page"]] == [session.pk]
    assert api_of(owner).get(f"/api/projects/{project.pk}/calendar/").status_code == 400
