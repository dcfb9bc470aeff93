from collections import defaultdict

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Max, Min
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from estimation.formats.catalogues.loading import LoadingSeries
from estimation.formats.format import Destination
from estimation.frames.loading_noise import MEAN_NOISE, station_noise
from estimation.frames.settings import FrameSettings
from frontend.figures.loading import loading_figure, loading_noise_figure
from vlbihub.core.pages import Request, figure_response, paginate
from vlbihub.core.upload_pages import Taken, take_for_form
from vlbihub.core.uploads import Upload
from vlbihub.loading import store
from vlbihub.loading.models import Kind, LoadingFile, StoredSeries
from vlbihub.projects.models import Project, Role

_WINDOW_DAYS = FrameSettings().noise_window_days
_STATIONS_PER_PAGE = 60


class UploadForm(forms.Form):
    kind = forms.ChoiceField(
        label="Kind of load",
        choices=[("", "As the file says"), *Kind.choices],
        required=False,
        help_text="Different kinds are added up; files of one kind are joined in time.",
    )
    in_delay_model = forms.BooleanField(
        label="Also subtract it in session solutions",
        initial=True,
        required=False,
        help_text=(
            "The solutions that it covers are then out of date. Untick this to use it for frames’ process "
            "noise alone, and leave it in the coordinates as the IERS Conventions (2010) do."
        ),
    )


def overview(request: Request) -> HttpResponse:
    projects = Project.objects.visible_to(request.user)
    chosen = request.GET.get("project", "")
    if chosen.isdecimal():
        project: Project | None = Project.objects.get_for(request.user, chosen)
    else:
        project = projects.filter(loading_files__isnull=False).first() or projects.first()
    if project is None:
        return redirect("projects:list")
    files = project.loading_files.select_related("reference_file").annotate(n_sites=Count("series"))
    context = {
        "project": project,
        "projects": projects,
        "page": paginate(request, files.order_by("-pk")),
        "stations": Paginator(_stations(project), _STATIONS_PER_PAGE).get_page(request.GET.get("stations")),
        "may_edit": project.allows(request.user, Role.ANALYST),
    }
    return render(request, "loading/list.html", context)


def _stations(project: Project) -> list[dict[str, object]]:
    own = StoredSeries.objects.filter(file__project=project).values_list("station", "file__kind")
    spans = defaultdict(list)
    for station, kind, start, end in own.annotate(Min("file__start"), Max("file__end")):
        spans[station].append((kind, start, end))
    for file in store.library_files(project):
        for station in file.stations:
            spans[station].append((file.summary.partition(",")[0], file.start, file.end))
    return [
        {"name": name, "kinds": sorted(set(kinds)), "start": min(starts), "end": max(ends)}
        for name in sorted(spans)
        for kinds, starts, ends in [zip(*spans[name], strict=True)]
    ]


def upload(request: Request, project_pk: int) -> HttpResponse:
    project = Project.objects.get_for(request.user, project_pk, Role.ANALYST)
    form, uploads = UploadForm(request.POST or None), Taken()
    if form.is_valid():
        uploads = take_for_form(
            request, Upload(project, request.user, Destination.LOADING, options=form.cleaned_data)
        )
        if uploads.stored:
            messages.success(request, f"Files stored: {len(uploads.stored)}.")
            if not uploads.errors:
                return redirect(uploads.stored[0])
        elif not request.FILES:
            form.add_error(None, "Choose at least one file.")
    return render(request, "loading/upload.html", {"form": form, "project": project, "uploads": uploads})


def _station_series(request: Request, project_pk: int) -> tuple[Project, list[LoadingSeries]]:
    project = Project.objects.get_for(request.user, project_pk)
    if not (parts := store.loading_at(project, {request.GET.get("station", ""): None})):
        raise Http404("The project has no loading series for this station.")
    return project, sorted(parts, key=lambda part: part.kind)


def station(request: Request, project_pk: int) -> HttpResponse:
    project, parts = _station_series(request, project_pk)
    total = station_noise(parts, _WINDOW_DAYS)
    shares = [(part, station_noise([part], _WINDOW_DAYS)) for part in parts]
    context = {
        "project": project,
        "station": parts[0].station,
        "stations": [each["name"] for each in _stations(project)],
        "noise": total,
        "mean": MEAN_NOISE,
        "shares": [
            {"part": part, "end": part.epoch[-1], "noise": None if noise is MEAN_NOISE else noise}
            for part, noise in shares
        ],
        "is_too_short": total is MEAN_NOISE,
    }
    return render(request, "loading/station.html", context)


def series_plot(request: Request, project_pk: int) -> HttpResponse:
    return figure_response(loading_figure(_station_series(request, project_pk)[1]))


def noise_plot(request: Request, project_pk: int) -> HttpResponse:
    noise = station_noise(_station_series(request, project_pk)[1], _WINDOW_DAYS)
    return figure_response(loading_noise_figure(noise))


def original(request: Request, pk: int) -> HttpResponseBase:
    file = LoadingFile.objects.get_for(request.user, pk)
    return file.pieces().download(file.name)


@require_POST
def switch(request: Request, pk: int) -> HttpResponse:
    file = LoadingFile.objects.get_for(request.user, pk, Role.ANALYST)
    store.set_in_delay_model(file, request.POST.get("applied") == "true")
    return redirect(file)


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    file = LoadingFile.objects.get_for(request.user, pk, Role.ANALYST)
    store.delete_loading(file)
    messages.success(request, f"{file.name} is deleted.")
    return redirect(file)
