from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import Case, Count, Q, When
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from estimation.errors import InputError
from estimation.formats.format import Destination
from frontend.figures.comparison import site_preview
from vlbihub.core.pages import Request, figure_response, paginate
from vlbihub.core.upload_pages import take_for_form
from vlbihub.core.uploads import Upload
from vlbihub.external import importing
from vlbihub.external.forms import FileFilter, FileForm
from vlbihub.external.matching import station_positions_m
from vlbihub.external.models import ExternalFile, ExternalSeries, Kind, Match
from vlbihub.external.sites import instruments
from vlbihub.projects.choosing import project_field
from vlbihub.projects.models import Project, Role


def file_list(request: Request) -> HttpResponse:
    matched = Q(series__match__in=[Match.NAME, Match.POSITION, Match.USER], series__stations__len__gt=0)
    files = ExternalFile.objects.visible_to(request.user).select_related("project").order_by("-pk")
    counted = files.annotate(n_sites=Count("series"), n_matched=Count("series", filter=matched))
    chosen = FileFilter(request.GET, counted.filter(saved=True), request=request)
    context = {
        "filter": chosen,
        "page": paginate(request, chosen.qs),
        "previews": counted.visible_to(request.user, Role.ANALYST).filter(saved=False),
        "may_edit": Project.objects.visible_to(request.user, Role.ANALYST).exists(),
    }
    return render(request, "external/list.html", context)


def upload(request: Request) -> HttpResponse:
    form = forms.Form(initial={"project": request.POST.get("project") or request.GET.get("project")})
    form.fields["project"] = project_field(request.user)
    if not Project.objects.visible_to(request.user, Role.ANALYST).exists():
        messages.info(request, "Uploading needs the analyst role in a project. You can create your own.")
        return redirect("projects:list")
    if request.method == "POST":
        chosen = request.POST.get("project", "")
        files = _previews(
            request, Project.objects.get_for(request.user, chosen if chosen.isdecimal() else 0, Role.ANALYST)
        )
        if files:
            return redirect(files[0] if len(files) == 1 else "external:list")
    return render(request, "external/upload.html", {"form": form})


def _previews(request: Request, project: Project) -> list[ExternalFile]:
    taken = take_for_form(request, Upload(project, request.user, Destination.TROPOSPHERE))
    for error in taken.errors if request.FILES else ["Choose at least one file."]:
        messages.error(request, error)
    for outcome in taken.own:
        if outcome.stored.saved:
            messages.info(request, f"{outcome.file_name} is already saved, as {outcome.stored.name}.")
    return taken.stored


def detail(request: Request, pk: int) -> HttpResponse:
    role = Role.ANALYST if request.method == "POST" else Role.VIEWER
    file = ExternalFile.objects.select_related("project", "uploaded_by").get_for(request.user, pk, role)
    form = FileForm(request.POST or None, instance=file)
    if form.is_valid() and not file.question:
        _apply(request, form.save(commit=False))
        return redirect(file)
    unmatched_last = Case(When(match=Match.NONE, then=1), default=0)
    context = {
        "file": file,
        "form": form,
        "rows": list(file.series.order_by(unmatched_last, "site")),
        "may_edit": file.project.allows(request.user, Role.ANALYST),
        "labels": file.project.external_files.filter(saved=True, kind=Kind.SERIES)
        .order_by("label")
        .values_list("label", flat=True)
        .distinct(),
        "known_stations": sorted(station_positions_m(file.project)),
        "comparisons": file.project.comparisons.filter(external_series__file=file).distinct()[:20],
    }
    return render(request, "external/detail.html", context)


@transaction.atomic
def _apply(request: Request, file: ExternalFile) -> None:
    """The form holds the label and every site's stations, and saves a preview too."""
    named: set[str] = set()
    for row in file.series.all():
        typed = request.POST.get(f"stations-{row.pk}")
        if typed is not None and typed.strip() != ", ".join(row.stations):
            importing.correct_match(row, None if typed.strip().lower() == "auto" else typed.split(","))
            named.update(row.stations)
    importing.save(file)
    messages.success(request, f"{file.name} is saved.")
    if unknown := sorted(named - station_positions_m(file.project).keys()):
        messages.warning(
            request, f"No session of this project has {', '.join(unknown)} yet. Check the spelling."
        )


@require_POST
def answer(request: Request, pk: int) -> HttpResponse:
    """Without an answer, all the earlier ones are taken back."""
    file = ExternalFile.objects.get_for(request.user, pk, Role.ANALYST)
    given = request.POST.get("answer", "").replace("\x00", "")
    try:
        importing.answer(
            file, {**file.answers, file.question["key"]: given} if file.question and given else {}
        )
    except InputError as error:
        messages.error(request, str(error))
    return redirect(file)


@require_POST
def save_all(request: Request) -> HttpResponse:
    ids = [pk for pk in request.POST.getlist("file") if pk.isdecimal() and len(pk) < 20]
    ready = ExternalFile.objects.visible_to(request.user, Role.ANALYST).filter(
        pk__in=ids, question__isnull=True
    )
    for file in (files := list(ready.filter(saved=False))):
        importing.save(file)
    messages.success(request, f"Files saved: {len(files)}.")
    return redirect("external:list")


def figure(request: Request, pk: int) -> HttpResponse:
    chosen = request.GET.get("series", "")
    rows = ExternalSeries.objects.visible_to(request.user).filter(file=pk).select_related("file")
    row = get_object_or_404(rows, pk=chosen if chosen.isdecimal() else 0)
    return figure_response(site_preview(instruments([row])[0].site()))


def original(request: Request, pk: int) -> HttpResponseBase:
    file = ExternalFile.objects.get_for(request.user, pk)
    return file.pieces().download(file.name)


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    file = ExternalFile.objects.get_for(request.user, pk, Role.ANALYST)
    importing.delete(file)
    messages.success(request, f"{file.name} is {'deleted' if file.saved else 'discarded'}.")
    return redirect("external:list")
