"""Completes a run's report, and tells the owners if it holds anything for them."""

from django.template.defaultfilters import pluralize

from vlbihub.accounts.models import User
from vlbihub.jobs.models import Status
from vlbihub.nightly.concerns import concerns_of
from vlbihub.nightly.models import Entry, NightlyRun, Stage, Topic
from vlbihub.projects.models import Role
from vlbihub.reviews.models import EventKind, Review
from vlbihub.reviews.notifying import send_notification


def close_report(run: NightlyRun) -> None:
    for entry in run.entries.filter(topic=Topic.SOLVED).select_related("solution__job", "previous"):
        _judge_solution(run, entry)
    for job in run.awaited.exclude(solution__in=run.entries.exclude(solution=None).values("solution")):
        topic = Topic.REFRESHED if job.status == Status.DONE else Topic.FAILED
        link = job.link if job.status == Status.DONE else job.get_absolute_url()
        text = "" if job.status == Status.DONE else job.error or "Cancelled."
        run.entries.create(topic=topic, subject=job.title, text=text, link=link)
    outdated = Review.objects.filter(
        comparison__project=run.project,
        events__kind=EventKind.OUTDATED,
        events__created_at__gte=run.started_at,
    )
    for review in outdated.distinct():
        text = "Its verdict is outdated, because what it shows has changed."
        run.entries.create(
            topic=Topic.NEEDS_REVIEW, subject=str(review), text=text, link=review.get_absolute_url()
        )
    _open_rows(run)
    if run.stage != Stage.CANCELLED:
        _tell_owners(run)


def _judge_solution(run: NightlyRun, entry: Entry) -> None:
    solution = entry.solution
    if solution is None or solution.status != Status.DONE:
        if run.stage == Stage.CANCELLED and not (solution and solution.job.error):
            entry.delete()
            return
        entry.topic, entry.text = (
            Topic.FAILED,
            (solution.job.error or "Cancelled.") if solution else "Deleted.",
        )
        entry.save()
        return
    if concerns := concerns_of(solution, entry.previous, entry.change):
        same = {
            "subject": entry.subject,
            "link": entry.link,
            "solution": solution,
            "previous": entry.previous,
        }
        run.entries.create(topic=Topic.NEEDS_REVIEW, text=" ".join(concerns), **same)


def _open_rows(run: NightlyRun) -> None:
    """A failure that the last report already held is no news."""
    last = run.project.nightly_runs.filter(pk__lt=run.pk).first()
    known = last.entries.filter(topic=Topic.FAILED).values("subject") if last else []
    run.entries.filter(topic=Topic.FAILED).exclude(subject__in=known).update(is_open=True)
    run.entries.filter(topic=Topic.NEEDS_REVIEW).update(is_open=True)


def _tell_owners(run: NightlyRun) -> None:
    n_failed = run.entries.open().filter(topic=Topic.FAILED).count()
    n_review = run.entries.filter(topic=Topic.NEEDS_REVIEW).count()
    if n_failed or n_review:
        owners = User.objects.filter(memberships__project=run.project, memberships__role=Role.OWNER)
        text = (
            f"Nightly run of {run.project}: {n_failed} new failure{pluralize(n_failed)}, {n_review} to review"
        )
        send_notification(owners, run.project, text, run.get_absolute_url())
