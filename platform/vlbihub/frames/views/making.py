"""The list of frames, and making, changing and removing them and their files."""

from django.contrib import messages
from django.db import transaction
from django.db.models import Count
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from estimation.errors import InputError
from estimation.formats.format import Destination
from estimation.frames.settings import FrameSettings
from vlbihub.core.pages import Request, paginate, redirect_back
from vlbihub.core.upload_pages import Taken, take_for_form
from vlbihub.core.uploads import Upload
from vlbihub.frames.catalogues import set_apriori
from vlbihub.frames.computing import delete_frame, request_frame
from vlbihub.frames.forms import FrameForm
from vlbihub.frames.models import CoordinateFile, CoordinateOriginal, Frame
from vlbihub.projects.models import Project, Role


def frame_list(request: Request) -> HttpResponse:
    frames = Frame.objects.visible_to(request.user).select_related("project", "job", "datum", "apriori_file")
    context = {
        "page": paginate(request, frames.defer("solution_ids")),
        "projects": Project.objects.visible_to(request.user, Role.ANALYST),
    }
    return render(request, "frames/list.html", context)


def file_list(request: Request) -> HttpResponse:
    files = CoordinateFile.objects.visible_to(request.user).select_related("project")
    context = {
        "page": paginate(request, files.annotate(n_frames=Count("frames")).order_by("-pk")),
        "projects": Project.objects.visible_to(request.user, Role.ANALYST),
    }
    return render(request, "frames/files.html", context)


def create(request: Request, project_pk: int) -> HttpResponse:
    project = Project.objects.get_for(request.user, project_pk, Role.ANALYST)
    chosen = request.GET.get("like", "")
    like = project.frames.get_for(request.user, chosen) if chosen.isdecimal() else None
    if like:
        like.name = f"{like.name[:92]} (copy)"
    return _edit(request, Frame(project=project, created_by=request.user), like)


def change(request: Request, pk: int) -> HttpResponse:
    frame = Frame.objects.get_for(request.user, pk, Role.ANALYST)
    return _edit(request, frame, frame)


def _edit(request: Request, frame: Frame, like: Frame | None) -> HttpResponse:
    project, preset = frame.project, request.GET.get("preset", "")
    form = FrameForm(project, like, preset if preset in FrameSettings.presets() else "", request.POST or None)
    uploads = Taken()
    if form.is_valid():
        uploads = take_for_form(request, Upload(project, request.user, Destination.COORDINATES))
        if not uploads.errors:
            with transaction.atomic():
                request_frame(form.save(frame, uploads.stored), request.user)
            return redirect(frame)
        # The files that were good stay chosen.
        data = request.POST.copy()
        data.setlist("files", [*data.getlist("files"), *(str(file.pk) for file in uploads.stored)])
        form = FrameForm(project, like, "", data)
    context = {
        "form": form,
        "frame": frame,
        "project": project,
        "uploads": uploads,
        "presets": FrameSettings.presets(),
    }
    return render(request, "frames/form.html", context)


@require_POST
def rerun(request: Request, pk: int) -> HttpResponse:
    frame = Frame.objects.get_for(request.user, pk, Role.ANALYST)
    request_frame(frame, request.user)
    return redirect_back(request, frame.get_absolute_url())


@require_POST
def apriori(request: Request, pk: int) -> HttpResponse:
    frame, used = Frame.objects.get_for(request.user, pk, Role.ANALYST), request.POST.get("used") == "true"
    try:
        set_apriori(frame, used, request.user)
        messages.success(
            request, f"Session solutions {'now' if used else 'no longer'} start from {frame.name}."
        )
    except InputError as error:
        messages.error(request, str(error))
    return redirect_back(request, frame.get_absolute_url())


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    frame = Frame.objects.get_for(request.user, pk, Role.ANALYST)
    kept = " Its copy in the reference data stays the a priori." if frame.is_apriori else ""
    delete_frame(frame, request.user)
    messages.success(request, f"{frame.name} is deleted.{kept}")
    return redirect("frames:list")


def original(request: Request, pk: int) -> HttpResponseBase:
    file = CoordinateFile.objects.get_for(request.user, pk)
    return CoordinateOriginal.objects.filter(file=file).download(file.name)


@require_POST
def delete_file(request: Request, pk: int) -> HttpResponse:
    file = CoordinateFile.objects.get_for(request.user, pk, Role.ANALYST)
    file.delete()
    messages.success(request, f"{file.name} is deleted.")
    return redirect("frames:files")
