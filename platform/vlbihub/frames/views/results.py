"""A frame's tabs, figures and downloads."""

import numpy as np
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from estimation.epochs import from_datetime
from estimation.frames.process import is_integrated
from estimation.frames.records import FrameStation
from estimation.frames.settings import FrameSettings
from estimation.geodesy.helmert import PARAMETERS
from estimation.products.frame_outputs import FRAME_FILES, predictions_csv
from frontend.figures import frames as figures
from vlbihub.core.forms import form_texts
from vlbihub.core.pages import Request, download, figure_response
from vlbihub.frames import catalogues, tables
from vlbihub.frames.computing import is_out_of_date
from vlbihub.frames.forms import PredictionForm
from vlbihub.frames.models import Frame
from vlbihub.projects.models import Role

_TABS = {
    "detail": "Velocities",
    "station": "Stations",
    "breaks": "Breaks",
    "predict": "Predict",
    "facts": "Details",
}
_MOST_OVERLAID = 6


def frame_page(request: Request, frame: Frame, tab: str, **context: object) -> HttpResponse:
    shared = {
        "frame": frame,
        "result": frame.result() if frame.version else None,
        "tab": tab,
        "tabs": {f"frames:{name}": title for name, title in _TABS.items()},
        "files": FRAME_FILES,
        "may_edit": frame.project.allows(request.user, Role.ANALYST),
        "is_out_of_date": frame.version and is_out_of_date(frame),
    }
    return render(request, f"frames/{tab if frame.version else 'base'}.html", shared | context)


def finished_frame(request: Request, pk: int) -> Frame:
    return Frame.objects.filter(version__gt=0).get_for(request.user, pk)


def file_response(frame: Frame, name: str) -> HttpResponse:
    if name not in FRAME_FILES or not frame.version:
        raise Http404(f"A frame with a result has the files {', '.join(FRAME_FILES)}.")
    return download(FRAME_FILES[name](frame.result()), f"{frame.name}-{name}")


def detail(request: Request, pk: int) -> HttpResponse:
    frame = Frame.objects.get_for(request.user, pk)
    return frame_page(
        request, frame, "detail", rows=tables.segment_rows(frame.result()) if frame.version else []
    )


def _chosen_station(request: Request, frame: Frame) -> FrameStation:
    """By default the most observed one."""
    stations = {station.name: station for station in frame.result().stations}
    if (name := request.GET.get("station")) is None:
        return max(stations.values(), key=lambda station: len(station.series.epoch))
    if name not in stations:
        raise Http404("The frame has no such station.")
    return stations[name]


def station(request: Request, pk: int) -> HttpResponse:
    frame = finished_frame(request, pk)
    chosen, settings = _chosen_station(request, frame), frame.result().settings
    others = {
        f"frame-{other.pk}": other.name
        for other in frame.project.frames.filter(version__gt=0).exclude(pk=pk).only("name")
    }
    others |= {f"file-{file.pk}": file.name for file in catalogues.published_frames(frame.project)}
    return frame_page(
        request,
        frame,
        "station",
        station=chosen,
        facts=tables.station_facts(chosen),
        others=others,
        overlaid=request.GET.getlist("with"),
        detrended=request.GET.get("trend") != "kept",
        has_velocity_series=is_integrated(settings) and not settings.is_linear,
    )


def station_plot(request: Request, pk: int, kind: str) -> HttpResponse:
    frame = finished_frame(request, pk)
    name = _chosen_station(request, frame).name
    found = [
        frame,
        *(catalogues.find(request.user, key) for key in request.GET.getlist("with")[:_MOST_OVERLAID]),
    ]
    own = [figures.NamedFrame(each.name, each.result()) for each in found if isinstance(each, Frame)]
    if kind == "noise":
        return figure_response(figures.noise_figure(own, name))
    if kind == "velocity":
        return figure_response(figures.velocity_figure(frame.result(), name))
    published = [catalogues.catalogue_of(each) for each in found if not isinstance(each, Frame)]
    return figure_response(
        figures.series_figure(own, published, name, detrended=request.GET.get("trend") != "kept")
    )


def map_plot(request: Request, pk: int) -> HttpResponse:
    return figure_response(figures.velocity_map(finished_frame(request, pk).result()))


def predict(request: Request, pk: int) -> HttpResponse:
    frame = finished_frame(request, pk)
    form = PredictionForm({"epoch": request.GET.get("epoch", f"{timezone.now():%Y-%m-%d}")})
    if not form.is_valid():
        return frame_page(request, frame, "predict", form=form)
    epoch = from_datetime(form.cleaned_data["epoch"])
    if "csv" in request.GET:
        return download(predictions_csv(frame.result(), np.array([epoch])), f"{frame.name}-predictions.csv")
    return frame_page(
        request, frame, "predict", form=form, rows=tables.prediction_rows(frame.result(), epoch)
    )


def facts(request: Request, pk: int) -> HttpResponse:
    frame = finished_frame(request, pk)
    result, usual = frame.result(), form_texts(FrameSettings())
    settings = [
        (FrameSettings.model_fields[name].title, text, text != usual[name])
        for name, text in form_texts(result.settings).items()
    ]
    datum = result.datum and zip(
        PARAMETERS, result.datum.offset_mm, result.datum.rate_mm_per_year, strict=False
    )
    return frame_page(
        request,
        frame,
        "facts",
        settings=settings,
        datum=list(datum or ()),
        left_out=sorted(result.left_out.items()),
    )


def file(request: Request, pk: int, name: str) -> HttpResponse:
    return file_response(Frame.objects.get_for(request.user, pk), name)
