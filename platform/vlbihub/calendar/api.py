from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from vlbihub.calendar.entries import Entry, Stage, entries_of
from vlbihub.projects.models import Project
from vlbihub.projects.viewsets import ProjectViewSet


class CalendarEntrySerializer(serializers.Serializer[Entry]):
    code = serializers.CharField()
    type = serializers.CharField()
    start = serializers.DateTimeField()
    hours = serializers.FloatField(allow_null=True)
    stations = serializers.CharField()
    correlator = serializers.CharField()
    correlator_status = serializers.CharField(help_text="The master file's word, until it is released.")
    released = serializers.DateField(allow_null=True)
    session = serializers.IntegerField(
        allow_null=True, help_text="The project's copy, in its latest version."
    )
    stage = serializers.ChoiceField(Stage.choices)


class CalendarQuerySerializer(serializers.Serializer[None]):
    year = serializers.IntegerField(min_value=1979, max_value=2200)
    type = serializers.CharField(required=False)
    stage = serializers.ChoiceField(Stage.choices, required=False)


class Calendar(ProjectViewSet[Project]):
    queryset = Project.objects.all()
    pagination_class = None
    filter_backends = ()

    @extend_schema(
        operation_id="projects_calendar",
        parameters=[CalendarQuerySerializer],
        responses=CalendarEntrySerializer(many=True),
    )
    def year(self, request: Request, pk: int) -> Response:
        """A year's sessions, from the master files and the project, each with how far it has come."""
        project, query = self.get_object(), CalendarQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        wanted = dict(query.validated_data)
        entries = [
            entry
            for entry in entries_of(project, wanted.pop("year"))
            if all(getattr(entry, name).lower() == value.lower() for name, value in wanted.items())
        ]
        return Response([CalendarEntrySerializer(entry).data for entry in entries])


urlpatterns = [path("projects/<int:pk>/calendar/", Calendar.as_view({"get": "year"}), name="api-calendar")]
