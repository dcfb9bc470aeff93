"""Entering, importing, confirming and dismissing breaks. Each change reruns the frame that it was made on."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from estimation.formats.format import Destination
from estimation.frames.breaks import is_same_event
from vlbihub.core.forms import error_text
from vlbihub.core.pages import Request
from vlbihub.core.upload_pages import take_for_form
from vlbihub.core.uploads import Upload
from vlbihub.frames.computing import request_frame
from vlbihub.frames.forms import BreakForm
from vlbihub.frames.models import Frame
from vlbihub.frames.sources import store_break
from vlbihub.frames.views.results import finished_frame, frame_page
from vlbihub.projects.models import Role


def break_list(request: Request, pk: int) -> HttpResponse:
    frame = finished_frame(request, pk)
    result, entered = frame.result(), list(frame.project.station_breaks.select_related("created_by"))
    names = {station.name for station in result.stations}
    applied = [each for station in result.stations for each in station.breaks]
    return frame_page(
        request,
        frame,
        "breaks",
        form=BreakForm(),
        suggestions=[
            (each, any(is_same_event(each, other) for other in applied))
            for each in result.suggestions
            if not any(is_same_event(each, decided.record()) for decided in entered)
        ],
        applied=[each for each in applied if any(each.jump_mm)],
        entered=sorted(entered, key=lambda each: each.station not in names),
        names=sorted(names),
    )


def _rerun(request: Request, frame: Frame) -> HttpResponse:
    request_frame(frame, request.user)
    return redirect("frames:breaks", frame.pk)


@require_POST
def add(request: Request, pk: int) -> HttpResponse:
    frame, form = Frame.objects.get_for(request.user, pk, Role.ANALYST), BreakForm(request.POST)
    if not form.is_valid():
        messages.error(request, error_text(form))
        return redirect("frames:breaks", pk)
    given = form.cleaned_data
    store_break(frame.project, given, request.user)
    if frame.version and given["station"] not in (station.name for station in frame.result().stations):
        messages.warning(request, f"The break is stored, but this frame has no station {given['station']}.")
    return _rerun(request, frame)


@require_POST
def import_list(request: Request, pk: int) -> HttpResponse:
    frame = Frame.objects.get_for(request.user, pk, Role.ANALYST)
    taken = take_for_form(request, Upload(frame.project, request.user, Destination.BREAKS))
    for error in taken.errors if request.FILES else ["Choose a file."]:
        messages.error(request, error)
    for outcome in taken.own:
        messages.success(request, outcome.text)
    return _rerun(request, frame) if taken.own else redirect("frames:breaks", pk)


@require_POST
def remove(request: Request, pk: int, break_pk: int) -> HttpResponse:
    frame = Frame.objects.get_for(request.user, pk, Role.ANALYST)
    get_object_or_404(frame.project.station_breaks, pk=break_pk).delete()
    return _rerun(request, frame)
