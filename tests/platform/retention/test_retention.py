from datetime import timedelta

import pytest
from django.utils import timezone

from vlbihub.frames.models import SolutionCoordinates
from vlbihub.jobs.models import Job
from vlbihub.jobs.scheduler import tick
from vlbihub.retention.models import Retention
from vlbihub.retention.pruning import preview, set_retention
from vlbihub.reviews.models import Review
from vlbihub.solutions.models import Solution, StoredResult


@pytest.fixture
def solved(session):
    def make(days_ago, status="done", label="default", estimator="kf"):
        time = timezone.now() - timedelta(days=days_ago)
        job = Job.objects.create(project=session.project, status=status, finished_at=time)
        facts = {"settings": {}, "algorithm_version": 1, "label": label, "estimator": estimator}
        solution = session.solutions.create(key=str(job.pk), job=job, requested_at=time, **facts)
        StoredResult.objects.create(solution=solution, content=b"result")
        return solution

    return make


def test_only_what_a_like_solution_replaced_long_enough_ago_is_due(project, solved):
    old, failed = solved(100), solved(90, "failed")
    solved(50), solved(10), solved(200, label="published"), solved(200, estimator="lsm")
    solved(150, "failed", estimator="lsm")
    assert set(preview(project, 30).due) == {old.pk, failed.pk}
    assert preview(project, 60).due == preview(project, None).due == []


def test_what_was_adopted_reviewed_or_used_by_a_frame_stays(project, session, solved, run_jobs):
    adopted, reviewed, in_frame, in_earlier_frame, shown, unused, newest = map(solved, range(100, 30, -10))
    session.adoptions.create(solution=adopted, reason="Once", ended_at=timezone.now())
    comparison = project.comparisons.create(start=session.start, end=session.end)
    comparison.solutions.add(shown)
    Review.objects.create(comparison=comparison).verdicts.create(
        reviewed=[{"kind": "solution", "id": reviewed.pk}, {"kind": "external", "id": unused.pk}]
    )
    project.frames.create(settings={}, solution_ids=[in_frame.pk], keep_current=False)
    SolutionCoordinates.objects.create(solution=in_earlier_frame, content=b"")
    tick()
    run_jobs()
    assert Solution.objects.count() == 7

    set_retention(project, 30)
    kept = {"adopted": 1, "reviewed": 1, "used by a frame": 2, "shown in a comparison": 1}
    assert preview(project, 30).kept == kept
    tick(), tick()
    (job,) = run_jobs()
    assert f"Removed: {unused.pk}," in job.log
    assert set(Solution.objects.all()) == {adopted, reviewed, in_frame, in_earlier_frame, shown, newest}
    assert not Job.objects.filter(pk=unused.job_id).exists()


def test_the_page_and_the_api_preview_before_anything_is_saved(project, owner, solved, client_of, api_of):
    old, _ = solved(100), solved(50)
    page, route = f"/retention/projects/{project.pk}/", f"/api/retention/{project.pk}/"
    assert old.get_absolute_url() in client_of(owner).get(page, {"keep_days": 30}).text
    found = api_of(owner).get(f"{route}preview/", {"keep_days": 30}).json()
    assert (found["due"], found["size_bytes"] > 0) == ([old.pk], True)
    assert api_of(owner).patch(route, {"keep_days": 0}).status_code == 400
    assert not Retention.objects.exists()
    client_of(owner).post(page, {"keep_days": 30})
    assert api_of(owner).get(route).json() == {"keep_days": 30}
    assert api_of(owner).patch(route, {"keep_days": None}, format="json").json() == {"keep_days": None}
