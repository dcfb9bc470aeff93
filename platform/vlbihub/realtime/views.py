from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from estimation.errors import InputError
from estimation.session.settings import Settings
from frontend.figures.realtime import live_figure
from vlbihub.core.forms import error_text
from vlbihub.core.pages import Request, figure_response, paginate
from vlbihub.projects.models import Role
from vlbihub.realtime.forms import ReplayForm, view_form
from vlbihub.realtime.models import Stream
from vlbihub.realtime.replaying import start_replay
from vlbihub.realtime.series import by_station
from vlbihub.sessions.models import Session

_SCANS_LISTED = 8
_SCANS_PLOTTED = 2500
_NO_CONTENT = 204


def stream_list(request: Request) -> HttpResponse:
    streams = Stream.objects.visible_to(request.user).select_related("project", "job").defer("job__log")
    return render(request, "realtime/list.html", {"page": paginate(request, streams)})


def detail(request: Request, pk: int) -> HttpResponse:
    stream = Stream.objects.get_for(request.user, pk)
    # The page asks every second or two whether there is anything beyond what it has.
    if request.htmx and request.GET.get("seen") == str(stream.n_scans):
        return HttpResponse(status=_NO_CONTENT)
    context = {
        "stream": stream,
        "latest": sorted(stream.latest.items()),
        "scans": stream.scans.reverse()[:_SCANS_LISTED],
        "view_form": view_form(stream),
        "may_edit": stream.project.allows(request.user, Role.ANALYST),
        "is_open": stream.job.is_active if stream.job else stream.session_id is None,
    }
    return render(request, "realtime/detail.html", context)


def figure(request: Request, pk: int) -> HttpResponse:
    stream = Stream.objects.get_for(request.user, pk)
    quantity = "clock_ps" if request.GET.get("quantity") == "clock_ps" else "zwd_mm"
    recent = stream.scans.filter(number__gt=stream.n_scans - _SCANS_PLOTTED)
    series = by_station(recent.values_list("epoch", quantity))
    station = request.GET.get("station", "")
    breaks = [step["epoch"] for step in stream.breaks if station in ("", step["station"])]
    return figure_response(live_figure(sorted(stream.station_names), series, quantity, station, breaks))


@require_POST
def replay(request: Request, session_pk: int) -> HttpResponse:
    session = Session.objects.get_for(request.user, session_pk, Role.ANALYST)
    form = ReplayForm(request.POST)
    try:
        if not form.is_valid():
            raise InputError(error_text(form))
        return redirect(start_replay(session, Settings(), request.user, form.cleaned_data["duration_s"]))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(session)


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    stream = Stream.objects.get_for(request.user, pk, Role.ANALYST)
    stream.delete()
    messages.success(request, f"{stream.name} is deleted.")
    return redirect("realtime:list")
