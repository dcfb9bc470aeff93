import numpy as np
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from estimation.campaign.continuous import ContinuousSolution
from estimation.campaign.global_solution import GlobalSolution
from estimation.campaign.motion import Motion, share_recovered
from estimation.errors import InputError
from frontend.figures import global_solution, studies
from frontend.figures.station_series import QUANTITIES
from vlbihub.campaigns.forms import StudyForm
from vlbihub.campaigns.models import Campaign, Kind, Study
from vlbihub.campaigns.studies import (
    METHODS,
    Outcome,
    delete_study,
    is_stale,
    outcome_of,
    queue_again,
    request_study,
)
from vlbihub.campaigns.study_files import STUDY_FILES, study_file
from vlbihub.core.forms import form_texts
from vlbihub.core.pages import Request, figure_response
from vlbihub.projects.models import Role


def create(request: Request, pk: int, kind: str) -> HttpResponse:
    campaign = Campaign.objects.get_for(request.user, pk, Role.ANALYST)
    if kind not in METHODS:
        raise Http404
    form = StudyForm(campaign, kind, request.POST or None)
    if form.is_valid():
        try:
            variant, session = form.cleaned_data["variant"], form.cleaned_data.get("session")
            return redirect(request_study(variant, kind, form.value, session, request.user))
        except InputError as error:
            form.add_error(None, str(error))
    context = {"form": form, "campaign": campaign, "kind": Kind(kind), "purpose": METHODS[kind].purpose}
    return render(request, "campaigns/study_form.html", context)


def detail(request: Request, pk: int) -> HttpResponse:
    study = Study.objects.select_related("job", "variant__campaign").get_for(request.user, pk)
    outcome, campaign = outcome_of(study), study.variant.campaign
    options = METHODS[study.kind].options.model_validate(study.options)
    fields = type(options).model_fields
    context = {
        "study": study,
        "campaign": campaign,
        "outcome": outcome,
        "is_stale": is_stale(study),
        "files": list(STUDY_FILES[study.kind]),
        "options": [(fields[name].title, text) for name, text in form_texts(options).items() if text],
        "may_edit": campaign.project.allows(request.user, Role.ANALYST),
    }
    return render(request, f"campaigns/{study.kind}.html", context | _facts(outcome))


def _facts(outcome: Outcome | None) -> dict[str, object]:
    match outcome:
        case GlobalSolution():
            return {
                "stations": [(each, global_solution.local_figures_mm(each)) for each in outcome.stations],
                "velocity_map": global_solution.velocity_map(outcome),
                "source_figure": global_solution.source_figure(outcome),
                "session_figure": global_solution.session_figure(outcome),
                "misfit": np.nanmedian([fit.misfit for fit in outcome.sessions]),
            }
        case ContinuousSolution():
            steps_mm = [outcome.boundary_steps_mm(alone=alone) for alone in (False, True)]
            present = {name for station, named in outcome.series.items() if station for name in named}
            return {
                "step_rms_mm": [np.sqrt(np.mean(mm**2)) if len(mm) else None for mm in steps_mm],
                "station_names": _longest_seen_first(outcome),
                "quantities": {name: title for name, title in QUANTITIES.items() if name in present},
                "rotations": {name: QUANTITIES[name] for name in outcome.series.get("", {})},
                "n_used": sum(part.n_used for part in outcome.parts),
            }
        case Motion():
            return {
                "share": share_recovered(outcome.stations),
                "stations": [(each, share_recovered([each])) for each in outcome.stations],
            }
    return {}


def _longest_seen_first(solution: ContinuousSolution) -> list[str]:
    """So that the page opens on a station that crosses the boundaries."""
    starts = np.array([part.start for part in solution.parts])
    n_sessions = {
        name: len(np.unique(np.searchsorted(starts, named["zwd_mm"].epoch, side="right").clip(1)))
        for name, named in solution.series.items()
        if name
    }
    return sorted(n_sessions, key=lambda name: -n_sessions[name])


def plot(request: Request, pk: int) -> HttpResponse:
    outcome, station = outcome_of(Study.objects.get_for(request.user, pk)), request.GET.get("station", "")
    if isinstance(outcome, ContinuousSolution):
        return figure_response(studies.continuous_figure(outcome, station, request.GET.get("quantity", "")))
    if isinstance(outcome, Motion):
        return figure_response(studies.motion_figure(outcome, station))
    raise Http404


def table(request: Request, pk: int, name: str) -> HttpResponse:
    return study_file(Study.objects.get_for(request.user, pk), name)


@require_POST
def run_again(request: Request, pk: int) -> HttpResponse:
    study = Study.objects.get_for(request.user, pk, Role.ANALYST)
    queue_again(study, request.user)
    return redirect(study)


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    study = Study.objects.get_for(request.user, pk, Role.ANALYST)
    messages.success(request, f"{study} is deleted.")
    delete_study(study)
    return redirect("campaigns:tab", study.variant.campaign_id, "studies")
