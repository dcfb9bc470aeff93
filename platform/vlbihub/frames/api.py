from typing import Any

import numpy as np
from django.db import transaction
from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.exceptions import APIException
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from estimation.epochs import from_datetime
from estimation.errors import InputError
from estimation.frames.settings import FrameSettings
from estimation.products.frame_outputs import POSITION_COLUMNS, predicted_rows
from vlbihub.core.rest import validated
from vlbihub.core.uploads import parsed_answers, refusals_for_api
from vlbihub.frames import serializers as shapes
from vlbihub.frames.catalogues import find, published_frames, set_apriori, usual_datum
from vlbihub.frames.computing import delete_frame, request_frame
from vlbihub.frames.forms import ComparisonForm
from vlbihub.frames.models import CoordinateFile, Frame, StationBreak
from vlbihub.frames.sources import import_breaks, import_coordinates, store_break
from vlbihub.frames.tables import comparison_facts
from vlbihub.frames.views.comparing import compared
from vlbihub.frames.views.results import file_response
from vlbihub.loading.api import ByProject, TableUploadSerializer
from vlbihub.projects.choosing import project_for
from vlbihub.projects.viewsets import ProjectViewSet

_NO_RESULT = {409: OpenApiResponse(description="The frame has no result yet.")}


class NoResultError(APIException):
    status_code = 409
    default_detail = "The frame has no result yet."


class _Rows(mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin):
    filterset_class = ByProject


class Frames(_Rows, ProjectViewSet[Frame]):
    """Terrestrial reference frames, by Kalman filtering of session coordinates."""

    queryset = Frame.objects.select_related("job", "apriori_file").prefetch_related("files")
    serializer_class = shapes.FrameSerializer

    @extend_schema(request=shapes.NewFrameSerializer, responses={201: shapes.FrameSerializer})
    @transaction.atomic
    def create(self, request: Request) -> Response:
        """Queue a frame."""
        given = validated(shapes.NewFrameSerializer, request)
        project = project_for(self.user, given.get("project"))
        files = project.coordinate_files.filter(pk__in=given["files"])
        if len(files) < len(set(given["files"])):
            raise InputError("Not all of `files` are coordinate files of this project.")
        datum = (
            published_frames(project).filter(pk=given["datum"]).first()
            if "datum" in given
            else usual_datum(project)
        )
        if given.get("datum") is not None and datum is None:
            raise InputError("`datum` must be the id of a frame in this project's reference data.")
        frame = project.frames.create(
            settings=FrameSettings.build(given["preset"], given["settings"]).model_dump(mode="json"),
            datum=datum,
            created_by=self.user,
            **{key: given[key] for key in ("name", "estimator", "solution_label", "keep_current")},
        )
        frame.files.set(files)
        request_frame(frame, self.user)
        return Response(shapes.FrameSerializer(frame).data, 201)

    def perform_destroy(self, instance: Frame) -> None:
        delete_frame(instance, self.user)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def rerun(self, request: Request, pk: str) -> Response:
        """Compute the frame in full, from the project's present solutions, breaks and loading series."""
        frame = self.get_object()
        request_frame(frame, self.user)
        return Response(shapes.FrameSerializer(frame).data)

    @extend_schema(request=None)
    @action(["post", "delete"], detail=True)
    def apriori(self, request: Request, pk: str) -> Response:
        """Make the project's session solutions start from the frame as it is now, or stop that."""
        frame = self.get_object()
        set_apriori(frame, request.method == "POST", self.user)
        return Response(shapes.FrameSerializer(frame).data)

    @extend_schema(parameters=[shapes.EpochSerializer], responses={200: OpenApiTypes.OBJECT, **_NO_RESULT})
    @action(["get"], detail=True)
    def predict(self, request: Request, pk: str) -> Response:
        """Every station's position and its sigmas at an epoch."""
        result, asked = self._finished().result(), shapes.EpochSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        epoch = np.array([from_datetime(asked.validated_data["epoch"])])
        rows = (row for station in result.stations for row in predicted_rows(result, station, epoch))
        return Response({"stations": [dict(zip(POSITION_COLUMNS, row, strict=True)) for row in rows]})

    @extend_schema(
        parameters=[
            OpenApiParameter(
                "first", required=True, description="`frame-ID`, or `file-ID` of the reference data."
            ),
            OpenApiParameter("second", required=True),
            OpenApiParameter("epoch", description="Of the parameters. By default that of the first frame."),
            OpenApiParameter("stations", description="Names with commas. By default the long-observed ones."),
        ],
        responses=OpenApiTypes.OBJECT,
    )
    @action(["get"], detail=False)
    def compare(self, request: Request) -> Response:
        """The 14 Helmert parameters from one frame to another, and what they leave at each station."""
        if not (request.query_params.get("first") and request.query_params.get("second")):
            raise InputError("Give `first` and `second`, each as frame-ID or file-ID.")
        for name in ("first", "second"):
            find(self.user, request.query_params[name])  # Status 404 for another project's frame.
        form = ComparisonForm(self.user, request.query_params.dict())
        return Response(comparison_facts(compared(self.user, form)))

    @extend_schema(operation_id="frames_file", responses={(200, "text/csv"): OpenApiTypes.STR, **_NO_RESULT})
    def file(self, request: Request, pk: int, name: str) -> HttpResponse:
        """An output file as `vlbihub trf` writes it, such as `velocities.csv` or `frame.snx`."""
        return file_response(self._finished(), name)

    def _finished(self) -> Frame:
        frame = self.get_object()
        if not frame.version:
            raise NoResultError
        return frame


class CoordinateFiles(_Rows, ProjectViewSet[CoordinateFile]):
    """Tables of session coordinates and SINEX files, for frames."""

    queryset = CoordinateFile.objects.all()
    serializer_class = shapes.CoordinateFileSerializer
    parser_classes = [MultiPartParser]

    @extend_schema(request=TableUploadSerializer, responses={201: shapes.CoordinateFileSerializer})
    def create(self, request: Request) -> Response:
        """A file that the project already has is answered with 200."""
        given = validated(TableUploadSerializer, request)
        project = project_for(self.user, given.get("project"))
        sent, answers = given["file"], parsed_answers(given["assume"])
        with refusals_for_api(sent.name):
            file, is_new = import_coordinates(project, sent.read(), sent.name, self.user, answers)
        return Response(shapes.CoordinateFileSerializer(file).data, 201 if is_new else 200)


class StationBreaks(_Rows, ProjectViewSet[StationBreak]):
    """Position breaks and earthquakes. A frame takes them in at its next run."""

    queryset = StationBreak.objects.all()
    serializer_class = shapes.StationBreakSerializer

    @extend_schema(request=shapes.NewStationBreakSerializer, responses={201: shapes.StationBreakSerializer})
    def create(self, request: Request) -> Response:
        """Enter a break, or confirm or dismiss a suggested one."""
        given: dict[str, Any] = validated(shapes.NewStationBreakSerializer, request)
        row = store_break(project_for(self.user, given.pop("project", None)), given, self.user)
        return Response(shapes.StationBreakSerializer(row).data, 201)

    @extend_schema(request=shapes.BreakListSerializer, responses=OpenApiTypes.OBJECT)
    @action(["post"], detail=False, url_path="import", parser_classes=[MultiPartParser])
    def import_list(self, request: Request) -> Response:
        """Take the breaks of a SINEX discontinuity list."""
        given = validated(shapes.BreakListSerializer, request)
        project, file = project_for(self.user, given.get("project")), given["file"]
        n_new, unknown = import_breaks(project, file.read(), file.name, self.user)
        return Response({"n_new": n_new, "unknown_sites": unknown})


router = SimpleRouter()
router.register("frames", Frames, "api-frame")
router.register("coordinate-files", CoordinateFiles, "api-coordinate-file")
router.register("station-breaks", StationBreaks, "api-station-break")
urlpatterns = [
    *router.urls,
    path("frames/<int:pk>/<str:name>", Frames.as_view({"get": "file"}), name="api-frame-file"),
]
