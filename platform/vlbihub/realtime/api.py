from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from estimation.formats.sessions.rules import checked_station
from vlbihub.core.pages import download
from vlbihub.core.rest import validated
from vlbihub.projects.choosing import project_for
from vlbihub.projects.models import Role
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.realtime.feeding import open_stream
from vlbihub.realtime.models import Stream
from vlbihub.realtime.posted_scans import as_station, take_posted
from vlbihub.realtime.replaying import start_replay
from vlbihub.realtime.serializers import (
    FilteredScanSerializer,
    NewScanSerializer,
    NewStreamSerializer,
    ReplaySerializer,
    StreamSerializer,
)
from vlbihub.realtime.series import zwd_csv
from vlbihub.sessions.models import Session


class Streams(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, ProjectViewSet[Stream]
):
    """Forward filters that take one scan at a time."""

    queryset = Stream.objects.all()
    serializer_class = StreamSerializer

    @extend_schema(request=NewStreamSerializer)
    def create(self, request: Request) -> Response:
        """Open a stream for a network."""
        asked = validated(NewStreamSerializer, request)
        project = project_for(self.user, asked.get("project"))
        stations = [checked_station(as_station(station)) for station in asked["stations"]]
        stream = open_stream(project, asked["name"], stations, asked["settings"], self.user)
        return Response(StreamSerializer(stream).data, 201)

    @extend_schema(request=ReplaySerializer, responses={201: StreamSerializer})
    @action(["post"], detail=False)
    def replay(self, request: Request) -> Response:
        """Open a stream, and queue a job that feeds it a stored session."""
        asked = validated(ReplaySerializer, request)
        session = Session.objects.get_for(self.user, asked["session"], Role.ANALYST)
        stream = start_replay(session, asked["settings"], self.user, asked["duration_s"])
        return Response(StreamSerializer(stream).data, 201)

    @extend_schema(
        parameters=[OpenApiParameter("after", int, description="Only the scans with a higher number.")],
        responses=FilteredScanSerializer(many=True),
    )
    @action(["get"], detail=True)
    def scans(self, request: Request, pk: str) -> Response:
        """What the filter knew after each scan, oldest first."""
        # The paginator takes any rows, though DRF's stubs allow only the view's own.
        scans: Any = self.get_object().scans
        after = serializers.IntegerField().run_validation(request.query_params.get("after", 0))
        page: Any = self.paginate_queryset(scans.filter(number__gt=after))
        return self.get_paginated_response(FilteredScanSerializer(page, many=True).data)

    @extend_schema(
        request=NewScanSerializer, responses={201: FilteredScanSerializer, 200: FilteredScanSerializer}
    )
    @scans.mapping.post
    def post_scan(self, request: Request, pk: str) -> Response:
        """Filter the next scan and answer with the result. One that is sent again comes with status 200."""
        scan, is_new = take_posted(self.get_object(), validated(NewScanSerializer, request))
        return Response(FilteredScanSerializer(scan).data, 201 if is_new else 200)

    @extend_schema(operation_id="streams_zwd", responses={(200, "text/csv"): OpenApiTypes.STR})
    def zwd(self, request: Request, pk: int) -> HttpResponse:
        """The wet delays so far, laid out like a solution's."""
        stream = self.get_object()
        return download(zwd_csv(stream), f"{stream.name}-zwd.csv")


router = SimpleRouter()
router.register("streams", Streams, "api-stream")
urlpatterns = [
    *router.urls,
    path("streams/<int:pk>/zwd.csv", Streams.as_view({"get": "zwd"}), name="api-stream-zwd"),
]
