"""Keeping campaigns up to date with their sessions, edits and reference data."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Max, Min, Q

from vlbihub.accounts.models import User
from vlbihub.campaigns.models import Campaign, Study, Variant
from vlbihub.campaigns.studies import is_stale, queue_again
from vlbihub.jobs import queueing
from vlbihub.jobs.models import Job, Status
from vlbihub.projects.models import Project
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import Solution
from vlbihub.solutions.requesting import request_solution

_INSTANT = timedelta(microseconds=1)


def refresh_campaigns(project: Project) -> list[Job]:
    """Queue whatever is missing or stale in the project's campaigns, and return those jobs."""
    return [job for campaign in project.campaigns.all() for job in refresh_campaign(campaign)]


@transaction.atomic
def refresh_campaign(campaign: Campaign, user: User | None = None) -> list[Job]:
    """A user's request also revives solutions that were cancelled, or failed through no fault of the data.

    The solutions go into the batch, so that nobody's single solution waits behind a whole campaign.
    """
    Campaign.objects.select_for_update(no_key=True).get(pk=campaign.pk)
    sessions, jobs = list(campaign.member_sessions().defer("notices")), []
    for variant in campaign.variants.all():
        settings, solutions = variant.parsed_settings(), []
        adopted = Solution.objects.of_record().filter(session__in=sessions) if variant.of_record else ()
        records = {record.session_id: record for record in adopted}
        for session in sessions:
            record = records.get(session.pk)
            wanted = record.parsed_settings() if record else settings
            solution, is_new = request_solution(session, wanted, user=user, batch=True)
            solutions.append(record or solution)
            if is_new:
                _keep_in_background(solution)
                jobs.append(solution.job)
            elif user and solution.job.can_retry and not solution.job.bad_input:
                queueing.retry(solution.job, user)
                jobs.append(solution.job)
        variant.solutions.set(solutions)
    for study in Study.objects.filter(variant__campaign=campaign).select_related("job"):
        if study.solutions().exists() and is_stale(study) and study.job.status != Status.CANCELLED:
            jobs.append(queue_again(study, user))
    return jobs


def follow_record(session: Session) -> None:
    """Put a new solution of record into the variants that ask for it. Their studies then turn stale."""
    if record := session.solutions.of_record().first():
        for variant in Variant.objects.filter(of_record=True, solutions__session=session).distinct():
            variant.solutions.remove(*session.solutions.only("pk"))
            variant.solutions.add(record)


def _keep_in_background(solution: Solution) -> None:
    """Lists and frames take the solution that was last asked for, which a trial of settings must not change.

    So it ranks just above the one that it replaces, and otherwise below all of its session's.
    """
    times = solution.siblings().aggregate(
        replaced=Max("requested_at", filter=Q(settings=solution.settings)), first=Min("requested_at")
    )
    if times["first"]:
        rank = times["replaced"] + _INSTANT if times["replaced"] else times["first"] - _INSTANT
        Solution.objects.filter(pk=solution.pk).update(requested_at=rank)
