from django.urls import reverse

from estimation.session.settings import Settings
from harness.simulated import small_ngs
from vlbihub.sessions.importing import import_session
from vlbihub.solutions.requesting import request_solution


def test_the_worst_findings_stand_above_every_tab(project, owner, client_of, run_jobs):
    session, _ = import_session(project, small_ngs(hours=1, scan_interval_s=120), "hour.ngs", solve=False)
    solution, _ = request_solution(session, Settings())
    run_jobs()
    for tab in ("zwd", "earth-orientation"):
        page = client_of(owner).get(reverse("solutions:tab", args=[solution.pk, tab])).text
        above = page[: page.index('<nav class="tabs"')]
        assert "Do not use: " in above
        assert "UT1 rests on no station frame" in above
    assert "Free value" in page
