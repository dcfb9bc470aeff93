"""The list of surveys, their form, and a survey's tabs, figures and downloads."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from estimation.errors import InputError
from estimation.formats.format import Destination
from estimation.formats.inertial.survey import survey_name
from estimation.gravity.results import QUANTITIES
from estimation.products.gravity_outputs import GRAVITY_FILES
from frontend.figures import surveys as figures
from vlbihub.core.forms import form_texts
from vlbihub.core.pages import Request, download, figure_response, paginate, redirect_back
from vlbihub.core.upload_pages import Taken, take_for_form
from vlbihub.core.uploads import Upload
from vlbihub.projects.models import Project, Role
from vlbihub.surveys import importing
from vlbihub.surveys.computing import delete_survey, request_profile, save_survey
from vlbihub.surveys.forms import SurveyForm
from vlbihub.surveys.models import Survey, SurveyFile, SurveyOriginal

_TABS = {"surveys:detail": "Profile", "surveys:runs": "Runs", "surveys:facts": "Details"}


def survey_list(request: Request) -> HttpResponse:
    surveys = Survey.objects.visible_to(request.user).select_related("project", "job", "model")
    context = {
        "page": paginate(request, surveys.prefetch_related("runs")),
        "files": SurveyFile.objects.visible_to(request.user).select_related("project"),
        "projects": Project.objects.visible_to(request.user, Role.ANALYST),
    }
    return render(request, "surveys/list.html", context)


def create(request: Request, project_pk: int) -> HttpResponse:
    project = Project.objects.get_for(request.user, project_pk, Role.ANALYST)
    return _edit(request, Survey(project=project, created_by=request.user))


def change(request: Request, pk: int) -> HttpResponse:
    return _edit(request, Survey.objects.get_for(request.user, pk, Role.ANALYST))


def _edit(request: Request, survey: Survey) -> HttpResponse:
    form, uploads = SurveyForm(survey, request.POST if request.method == "POST" else None), Taken()
    if form.is_valid():
        uploads = take_for_form(request, Upload(survey.project, request.user, Destination.SURVEY))
        runs, survey.model = form.files_with(uploads.stored)
        if runs and not uploads.errors:
            survey.name = form.cleaned_data["name"] or survey_name(runs[0].name)[:100]
            survey.settings = form.value.model_dump(mode="json")
            survey.keep_current = form.cleaned_data["keep_current"]
            save_survey(survey, runs, request.user)
            return redirect(survey)
        # The files that were good stay chosen.
        data = request.POST.copy()
        data.setlist("runs", [str(run.pk) for run in runs])
        data["model"] = str(survey.model_id or "")
        form = SurveyForm(survey, data)
        if not uploads.errors:
            form.add_error(None, "Upload or choose at least one run.")
    return render(request, "surveys/form.html", {"form": form, "survey": survey, "uploads": uploads})


@require_POST
def rerun(request: Request, pk: int) -> HttpResponse:
    survey = Survey.objects.get_for(request.user, pk, Role.ANALYST)
    request_profile(survey, request.user)
    return redirect_back(request, survey.get_absolute_url())


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    delete_survey(Survey.objects.get_for(request.user, pk, Role.ANALYST), request.user)
    return redirect("surveys:list")


def original(request: Request, pk: int) -> HttpResponseBase:
    file = SurveyFile.objects.get_for(request.user, pk)
    return SurveyOriginal.objects.filter(file=file).download(file.name)


@require_POST
def delete_file(request: Request, pk: int) -> HttpResponse:
    try:
        importing.delete_file(SurveyFile.objects.get_for(request.user, pk, Role.ANALYST))
    except InputError as error:
        messages.error(request, str(error))
    return redirect("surveys:list")


def tab(request: Request, pk: int, name: str) -> HttpResponse:
    survey = Survey.objects.get_for(request.user, pk)
    context = {
        "survey": survey,
        "tabs": _TABS,
        "files": GRAVITY_FILES,
        "quantities": dict(zip(QUANTITIES, figures.AXIS_TITLES, strict=True)),
        "may_edit": survey.project.allows(request.user, Role.ANALYST),
    }
    if survey.version and name == "facts":
        solution = survey.result()
        context["settings"] = form_texts(solution.settings)
        context["points"] = [
            (kind, *row)
            for kind, own in (("tie", solution.ties), ("control", solution.controls))
            for row in zip(own.names, own.distance_km, own.quantities, own.difference, strict=True)
        ]
    return render(request, f"surveys/{name if survey.version else 'base'}.html", context)


def plot(request: Request, pk: int, kind: str) -> HttpResponse:
    solution, asked = Survey.objects.filter(version__gt=0).get_for(request.user, pk).result(), request.GET
    if kind == "profile":
        return figure_response(figures.profile_figure(solution, with_passes="passes" in asked))
    if kind == "track":
        quantity = asked.get("quantity")
        return figure_response(
            figures.track_figure(solution, QUANTITIES.index(quantity) if quantity in QUANTITIES else 0)
        )
    if kind == "levelling":
        return figure_response(figures.levelling_figure(solution.profile))
    run = next((each for each in solution.runs if each.name == asked.get("run")), solution.runs[0])
    return figure_response(
        figures.innovation_figure(run) if kind == "innovations" else figures.bias_figure(run)
    )


def file(request: Request, pk: int, name: str) -> HttpResponse:
    return file_response(Survey.objects.get_for(request.user, pk), name)


def file_response(survey: Survey, name: str) -> HttpResponse:
    if name not in GRAVITY_FILES or not survey.version:
        raise Http404(f"A solved survey has the files {', '.join(GRAVITY_FILES)}.")
    response = download(GRAVITY_FILES[name](survey.result()), f"{survey.name}-{name}")
    if name.endswith(".geojson"):
        response["Content-Type"] = "application/geo+json"
    return response
