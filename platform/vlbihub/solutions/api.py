from dataclasses import asdict
from typing import get_args

import django_filters
from django.db.models import Q
from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from estimation.errors import InputError
from estimation.filters.estimators import estimator_titles
from estimation.findings import Finding, Severity
from vlbihub.core.rest import validated
from vlbihub.jobs.models import Status
from vlbihub.projects.models import Role
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.sessions.models import Session
from vlbihub.solutions.differences import differences
from vlbihub.solutions.downloads import file_response
from vlbihub.solutions.models import CAUSES, Solution, SolutionQuerySet
from vlbihub.solutions.record_api import Adoptions, Affected, BulkActions
from vlbihub.solutions.requesting import request_solution
from vlbihub.solutions.schema import SettingsField, WithSettings
from vlbihub.solutions.series_views import ProjectSeries
from vlbihub.solutions.session_api import Sessions


class FindingSerializer(serializers.Serializer[Finding]):
    severity = serializers.ChoiceField(get_args(Severity), help_text="An error's subject must not be used.")
    subject = serializers.CharField(help_text="`eop`, `session`, a station, a baseline or a source.")
    text = serializers.CharField()


class SolutionSerializer(serializers.ModelSerializer[Solution]):
    status = serializers.ChoiceField(Status.choices, source="job.status")
    progress = serializers.FloatField(source="job.progress")
    error = serializers.CharField(source="job.error", help_text="Why it failed.")
    settings = SettingsField()
    poor_because = serializers.ListField(child=serializers.CharField())
    unreliable = serializers.DictField(
        child=serializers.CharField(), help_text="What must not be used: `eop` or a station, with the reason."
    )
    findings = FindingSerializer(many=True, help_text="The worst first.")
    of_record = serializers.BooleanField(source="is_of_record")
    stale_because = serializers.ListField(
        child=serializers.CharField(), help_text=f"As last judged; any of {', '.join(CAUSES)}."
    )
    successor = serializers.IntegerField(
        source="successor.pk", allow_null=True, help_text="The solution that has superseded it."
    )

    class Meta:
        model = Solution
        fields = [
            *("id", "session", "estimator", "status", "progress", "error", "job", "created_at"),
            *("n_used", "wrms_ps", "chi_square_per_dof", "poor_because", "unreliable", "findings"),
            *("label", "settings", "of_record", "stale_because", "successor"),
        ]


class NewSolutionSerializer(WithSettings):
    session = serializers.IntegerField()


class SolutionFilter(django_filters.FilterSet):  # type: ignore[misc]
    session = django_filters.NumberFilter()
    project = django_filters.NumberFilter("session__project")
    estimator = django_filters.ChoiceFilter(choices=list(estimator_titles().items()))
    status = django_filters.ChoiceFilter("job__status", choices=Status.choices)
    of_record = django_filters.BooleanFilter(method="_among")
    stale = django_filters.BooleanFilter(method="_among")
    leading = django_filters.BooleanFilter(method="_among", help_text="It speaks for its session.")

    def _among(self, solutions: SolutionQuerySet, name: str, wanted: bool) -> SolutionQuerySet:
        is_such = Q(pk__in=getattr(Solution.objects.all(), name)().values("pk"))
        return solutions.filter(is_such if wanted else ~is_such)


class Solutions(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet[Solution]):
    """Solutions, newest first. One that is done never changes."""

    queryset = (
        Solution.objects.select_related("job", "freshness__successor")
        .defer("job__log", "inputs", "freshness__changed_files", "freshness__successor__inputs")
        .with_record_mark()
    )
    serializer_class = SolutionSerializer
    filterset_class = SolutionFilter

    @extend_schema(
        request=NewSolutionSerializer, responses={201: SolutionSerializer, 200: SolutionSerializer}
    )
    def create(self, request: Request) -> Response:
        """Queue a solution. If the session was already solved this way, that one comes with status 200."""
        asked = validated(NewSolutionSerializer, request)
        session = Session.objects.get_for(self.user, asked["session"], Role.ANALYST)
        solution, is_new = request_solution(session, asked["settings"], user=self.user)
        return Response(SolutionSerializer(solution).data, 201 if is_new else 200)

    @extend_schema(
        parameters=[OpenApiParameter("old", int, required=True, description="The other solution.")],
        responses=OpenApiTypes.OBJECT,
    )
    @action(detail=True, url_path="side-by-side")
    def side_by_side(self, request: Request, pk: str) -> Response:
        """What differs in settings, inputs and decisions, and this solution less the other."""
        new, named = self.get_object(), request.query_params.get("old", "")
        if not named.isdecimal():
            raise InputError("Give the id of the other solution as `old`.")
        return Response(asdict(differences(Solution.objects.get_for(self.user, named), new)))

    @extend_schema(
        operation_id="solutions_file",
        responses={(200, "text/csv"): OpenApiTypes.STR, 409: OpenApiResponse(description="It is not done.")},
    )
    def file(self, request: Request, pk: int, name: str) -> HttpResponse:
        """An output file as `vlbihub solve` writes it, such as `zwd.csv`, `report.txt` or `vgosdb.tgz`."""
        solution = self.get_object()
        if solution.status != Status.DONE:
            return Response({"detail": f"The solution has no files: its status is {solution.status}."}, 409)
        return file_response(solution, name)


router = SimpleRouter()
router.register("sessions", Sessions, "api-session")
router.register("solutions", Solutions, "api-solution")
router.register("adoptions", Adoptions, "api-adoption")
router.register("bulk", BulkActions, "api-bulk")
urlpatterns = [
    *router.urls,
    path(
        "projects/<int:pk>/eop.<slug:extension>",
        ProjectSeries.as_view({"get": "file"}),
        name="api-project-eop-series",
    ),
    path("sessions/<int:pk>/files/<str:name>", Sessions.as_view({"get": "file"}), name="api-session-file"),
    path("reference-files/<int:pk>/affected/", Affected.as_view({"get": "retrieve"}), name="api-affected"),
    path("solutions/<int:pk>/<str:name>", Solutions.as_view({"get": "file"}), name="api-solution-file"),
]
