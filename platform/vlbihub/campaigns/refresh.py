"""Keeping campaigns up to date with their sessions, edits and reference data."""

from django.db import transaction

from vlbihub.accounts.models import User
from vlbihub.campaigns.models import Campaign
from vlbihub.jobs.models import Job
from vlbihub.projects.models import Project
from vlbihub.solutions.requesting import request_solution


def refresh_campaigns(project: Project) -> list[Job]:
    """Queue whatever is missing or stale in the project's campaigns, and return the new jobs."""
    return [job for campaign in project.campaigns.all() for job in refresh_campaign(campaign)]


@transaction.atomic
def refresh_campaign(campaign: Campaign, user: User | None = None) -> list[Job]:
    """The solutions go into the batch, so that nobody's single solution waits behind a whole campaign."""
    Campaign.objects.select_for_update(no_key=True).get(pk=campaign.pk)
    sessions, jobs = list(campaign.member_sessions()), []
    for variant in campaign.variants.all():
        settings = variant.parsed_settings()
        answers = [request_solution(session, settings, user=user, batch=True) for session in sessions]
        variant.solutions.set(solution for solution, _ in answers)
        jobs += [solution.job for solution, is_new in answers if is_new]
    return jobs
