"""Adding the sessions that are ticked in the list to a campaign, on the site and in the API."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.template.defaultfilters import pluralize
from django.utils.html import format_html
from django.views.decorators.http import require_POST

from estimation.campaign.variants import DEFAULT_VARIANT, STANDARD_VARIANTS
from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.campaigns.models import Campaign
from vlbihub.campaigns.refresh import refresh_campaign
from vlbihub.core.pages import Request
from vlbihub.core.panels import Panel
from vlbihub.jobs import queueing
from vlbihub.jobs.runner import Run
from vlbihub.projects.models import Role
from vlbihub.sessions.models import SessionQuerySet
from vlbihub.solutions.session_list import back_to_list, ticked_sessions

FILL_JOB = "fill_campaign"


@transaction.atomic
def add_sessions(campaign: Campaign, sessions: SessionQuerySet, user: User) -> int:
    """How many were not in it yet. A job queues the solutions that the campaign then lacks."""
    if campaign.by_rule:
        raise InputError(f"{campaign} takes its sessions by a rule. Change the rule instead.")
    if stranger := sessions.exclude(project=campaign.project_id).first():
        raise InputError(f"{stranger} is in another project than the campaign {campaign}.")
    new = list(sessions.exclude(pk__in=campaign.sessions.values("pk")).values_list("pk", flat=True))
    if new:
        campaign.sessions.add(*new)
        title, link = f"Solve the new sessions of {campaign}", campaign.get_absolute_url()
        queueing.enqueue(FILL_JOB, campaign.project, title, {"campaign": campaign.pk}, user=user, link=link)
    return len(new)


def fill_job(run: Run) -> None:
    if campaign := Campaign.objects.filter(pk=run.arguments["campaign"]).first():
        refresh_campaign(campaign, run.job.created_by)


def offer(request: Request, user: User) -> Panel:
    campaigns = Campaign.objects.visible_to(user, Role.ANALYST).filter(by_rule=False)
    return Panel("campaigns/add_sessions.html", {"campaigns": campaigns.select_related("project")})


@require_POST
def add_ticked(request: Request) -> HttpResponse:
    try:
        with transaction.atomic():
            sessions = ticked_sessions(request)
            campaign = _chosen_campaign(request, sessions)
            count = add_sessions(campaign, sessions, request.user)
        text = f"{count:,} session{pluralize(count, ' is,s are')} new in"
        messages.success(
            request, format_html('{} <a href="{}">{}</a>.', text, campaign.get_absolute_url(), campaign)
        )
    except InputError as error:
        messages.error(request, str(error))
    return back_to_list(request)


def _chosen_campaign(request: Request, sessions: SessionQuerySet) -> Campaign:
    """A new one follows the solutions of record, since those are what the list shows."""
    if not (name := request.POST.get("campaign_name", "").strip()):
        if not (chosen := request.POST.get("campaign", "")).isdecimal():
            raise InputError("Choose a campaign, or give the name of a new one.")
        return Campaign.objects.get_for(request.user, chosen, Role.ANALYST)
    if len(name) > 100 or not name.isprintable():
        raise InputError("A campaign's name is one line of at most 100 characters.")
    campaign = sessions[0].project.campaigns.create(name=name, created_by=request.user)
    settings = STANDARD_VARIANTS[DEFAULT_VARIANT].model_dump(mode="json")
    campaign.variants.create(name=DEFAULT_VARIANT, settings=settings, of_record=True)
    return campaign
