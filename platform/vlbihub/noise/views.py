from statistics import fmean

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from estimation.errors import InputError
from frontend.figures.noise import allan_figure, psd_map
from vlbihub.core.pages import Request, download, figure_response, paginate
from vlbihub.noise.characterising import delete_noise_model, request_noise_model
from vlbihub.noise.forms import NoiseModelForm
from vlbihub.noise.models import NoiseModel
from vlbihub.noise.table import station_rows, stations_csv
from vlbihub.projects.models import Project, Role


def noise_model_list(request: Request) -> HttpResponse:
    models = NoiseModel.objects.visible_to(request.user).select_related("project", "job").defer("content")
    context = {
        "page": paginate(request, models.annotate(n_sessions=Count("sessions")).order_by("-pk")),
        "projects": Project.objects.visible_to(request.user, Role.ANALYST),
    }
    return render(request, "noise/list.html", context)


def create(request: Request, project_pk: int) -> HttpResponse:
    project = Project.objects.get_for(request.user, project_pk, Role.ANALYST)
    form = NoiseModelForm(project, request.POST or None, initial=request.GET.dict())
    if form.is_valid():
        try:
            name = form.cleaned_data["name"]
            return redirect(request_noise_model(project, name, form.chosen_sessions(), user=request.user))
        except InputError as error:
            form.add_error(None, str(error))
    return render(request, "noise/form.html", {"form": form, "project": project})


def detail(request: Request, pk: int) -> HttpResponse:
    model = NoiseModel.objects.get_for(request.user, pk)
    stations = model.result.stations
    kinds = {"zwd": [s.zwd for s in stations if s.zwd], "clock": [s.clock for s in stations if s.clock]}
    context = {
        "model": model,
        "rows": station_rows(model.result),
        "mean": {
            kind: {"psd": fmean(n.psd_cm2_per_day for n in noises), "slope": fmean(n.slope for n in noises)}
            for kind, noises in kinds.items()
            if noises
        },
        "sessions": model.sessions.only("name").order_by("start"),
        "may_edit": model.project.allows(request.user, Role.ANALYST),
    }
    return render(request, "noise/detail.html", context)


def allan_plot(request: Request, pk: int, kind: str) -> HttpResponse:
    stations = NoiseModel.objects.get_for(request.user, pk).result.stations
    noises = {s.name: noise for s in stations if (noise := s.clock if kind == "clock" else s.zwd)}
    return figure_response(allan_figure(noises, request.GET.get("station", ""), of_clocks=kind == "clock"))


def map_plot(request: Request, pk: int) -> HttpResponse:
    return figure_response(psd_map(NoiseModel.objects.get_for(request.user, pk).result.stations))


def table(request: Request, pk: int) -> HttpResponse:
    model = get_object_or_404(NoiseModel.objects.visible_to(request.user).done(), pk=pk)
    return download(stations_csv(model.result), f"{model.name}.csv")


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    model = NoiseModel.objects.get_for(request.user, pk, Role.ANALYST)
    delete_noise_model(model)
    messages.success(request, f"{model.name} is deleted. Solutions that used it keep its values.")
    return redirect("noise:list")
