from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from estimation.campaign.variants import STANDARD_VARIANTS
from estimation.errors import InputError
from estimation.session.settings import Settings
from frontend.figures import campaign_series, repeatability
from frontend.plots import colour
from vlbihub.campaigns.composing import add_variants, delete_campaign, delete_variant
from vlbihub.campaigns.files import CAMPAIGN_FILES, campaign_file
from vlbihub.campaigns.forms import CampaignForm, ComparisonForm, VariantForm
from vlbihub.campaigns.models import Campaign, Kind, Study, Variant
from vlbihub.campaigns.overview import Overview
from vlbihub.campaigns.refresh import refresh_campaign
from vlbihub.campaigns.studies import METHODS
from vlbihub.core.pages import Request, figure_response, paginate, redirect_back
from vlbihub.projects.models import Project, Role
from vlbihub.solutions.requesting import settings_label

_SESSIONS_PER_PAGE = 200
TABS = {
    "repeatability": "Repeatability",
    "series": "Time series",
    "studies": "Global, continuous, sub-daily",
    "sessions": "Sessions and settings",
}


def campaign_list(request: Request) -> HttpResponse:
    campaigns = (
        Campaign.objects.visible_to(request.user).select_related("project").prefetch_related("variants")
    )
    context = {
        "page": paginate(request, campaigns),
        "projects": Project.objects.visible_to(request.user, Role.ANALYST),
    }
    return render(request, "campaigns/list.html", context)


def create(request: Request, project_pk: int) -> HttpResponse:
    project = Project.objects.get_for(request.user, project_pk, Role.ANALYST)
    return _edit(request, Campaign(project=project, created_by=request.user, by_rule=True))


def edit(request: Request, pk: int) -> HttpResponse:
    return _edit(request, Campaign.objects.get_for(request.user, pk, Role.ANALYST))


def _edit(request: Request, campaign: Campaign) -> HttpResponse:
    form = CampaignForm(request.POST or None, campaign)
    if not form.is_valid():
        return render(request, "campaigns/form.html", {"form": form, "campaign": campaign})
    with transaction.atomic():
        chosen = form.cleaned_data.get("variants", ())
        add_variants(form.save(), [(name, STANDARD_VARIANTS[name]) for name in chosen], request.user)
    return redirect(campaign)


def detail(request: Request, pk: int, tab: str = "repeatability") -> HttpResponse:
    campaign = Campaign.objects.get_for(request.user, pk)
    if tab not in TABS:
        raise Http404
    overview = ComparisonForm(request.GET).overview(campaign)
    context: dict[str, object] = {
        "campaign": campaign,
        "overview": overview,
        "tabs": TABS,
        "tab": tab,
        "files": list(CAMPAIGN_FILES),
        "may_edit": campaign.project.allows(request.user, Role.ANALYST),
    }
    if tab == "repeatability":
        context |= _repeatability_context(overview)
    elif tab == "studies":
        context["studies"] = Study.objects.filter(variant__campaign=campaign).select_related(
            "job", "variant", "session"
        )
        context["kinds"] = [(kind, METHODS[kind].purpose) for kind in Kind]
    elif tab == "sessions":
        context["page"] = Paginator(overview.rows(), _SESSIONS_PER_PAGE).get_page(request.GET.get("page"))
        context["labels"] = [
            (
                column,
                "of record, or else " * column.variant.of_record
                + settings_label(column.variant.parsed_settings()),
            )
            for column in overview.columns
        ]
    return render(request, f"campaigns/{tab}.html", context)


def _repeatability_context(overview: Overview) -> dict[str, object]:
    compared = overview.compared
    layers = [
        repeatability.Layer(each.column.variant.name, colour(each.column.place), each.repeatability)
        for each in compared
    ]
    stations = compared[0].repeatability.stations if compared else {}
    shown = {each.column.place for each in compared}
    return {
        "rows": list(zip(compared, layers, strict=True)),
        "missing": [column for column in overview.columns if column.place not in shown],
        "baseline_figure": repeatability.baseline_figure(layers),
        "station_figure": repeatability.station_figure(layers),
        "stations": [(name, [each.repeatability.stations[name] for each in compared]) for name in stations],
    }


def progress(request: Request, pk: int) -> HttpResponse:
    campaign = Campaign.objects.get_for(request.user, pk)
    overview = Overview(campaign)
    if not overview.n_active:
        return HttpResponseClientRefresh()
    return render(request, "campaigns/progress.html", {"campaign": campaign, "overview": overview})


def series_plot(request: Request, pk: int, subject: str) -> HttpResponse:
    layers = [
        campaign_series.Layer(column.variant.name, colour(column.place), column.sound_snapshots())
        for column in Overview(Campaign.objects.get_for(request.user, pk)).columns
    ]
    station, whole = request.GET.get("station", ""), request.GET.get("show") == "whole"
    if subject == "coordinates":
        return figure_response(campaign_series.coordinate_figure(layers, station, with_trend=whole))
    if subject == "baseline":
        other = request.GET.get("other", "")
        return figure_response(campaign_series.length_figure(layers, station, other, with_trend=whole))
    return figure_response(campaign_series.eop_figure(layers, totals=whole))


def table(request: Request, pk: int, name: str) -> HttpResponse:
    campaign = Campaign.objects.get_for(request.user, pk)
    try:
        return campaign_file(ComparisonForm(request.GET).overview(campaign), name)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(campaign)


@require_POST
def refresh(request: Request, pk: int) -> HttpResponse:
    campaign = Campaign.objects.get_for(request.user, pk, Role.ANALYST)
    count = len(refresh_campaign(campaign, request.user))
    messages.success(
        request, f"Queued {count} job{pluralize(count)}." if count else "Nothing new had to be solved."
    )
    return redirect_back(request, campaign.get_absolute_url())


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    campaign = Campaign.objects.get_for(request.user, pk, Role.ANALYST)
    delete_campaign(campaign)
    messages.success(request, f"{campaign.name} is deleted. Its sessions and their solutions stay.")
    return redirect("campaigns:list")


def add_variant(request: Request, pk: int) -> HttpResponse:
    campaign = Campaign.objects.get_for(request.user, pk, Role.ANALYST)
    starts = STANDARD_VARIANTS | {
        variant.name: variant.parsed_settings() for variant in campaign.variants.all()
    }
    like = request.GET.get("like", "")
    form = VariantForm(starts.get(like, Settings()), request.POST or None, project=campaign.project)
    if like in starts and not campaign.variants.filter(name=like).exists():
        form.initial["variant_name"] = like
    if form.is_valid():
        try:
            add_variants(
                campaign,
                [(form.cleaned_data["variant_name"], form.value)],
                request.user,
                of_record=form.cleaned_data["of_record"],
            )
            return redirect(campaign)
        except InputError as error:
            form.add_error(None, str(error))
    return render(
        request, "campaigns/variant_form.html", {"form": form, "campaign": campaign, "starts": starts}
    )


@require_POST
def remove_variant(request: Request, pk: int) -> HttpResponse:
    variant = Variant.objects.get_for(request.user, pk, Role.ANALYST)
    delete_variant(variant)
    messages.success(request, f"{variant.name} is removed. Its solutions stay with their sessions.")
    return redirect("campaigns:tab", variant.campaign_id, "sessions")
