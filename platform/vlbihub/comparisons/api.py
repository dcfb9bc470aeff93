from dataclasses import asdict
from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from estimation.epochs import iso_text
from estimation.errors import InputError
from vlbihub.campaigns.models import Campaign
from vlbihub.comparisons import exports
from vlbihub.comparisons.filters import ComparisonFilter
from vlbihub.comparisons.forms import SpanForm, ViewForm
from vlbihub.comparisons.models import Comparison
from vlbihub.comparisons.refresh import compare_campaign, compare_session, compare_span
from vlbihub.comparisons.results import Gain, Result, View, network, result_of, worst
from vlbihub.comparisons.sources import QUANTITIES, Contents
from vlbihub.core.pages import download
from vlbihub.projects.choosing import project_for
from vlbihub.projects.models import Role
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.sessions.models import Session
from vlbihub.solutions.checking import check_soon
from vlbihub.solutions.renewing import solve_again

_VIEW = [
    OpenApiParameter("station", description="The first of `stations` if left out."),
    OpenApiParameter("quantity", enum=list(QUANTITIES)),
    OpenApiParameter("reference", description="The key of a series."),
    OpenApiParameter("series", description="Keys, separated by commas. All if left out."),
    OpenApiParameter("from", OpenApiTypes.DATETIME),
    OpenApiParameter("to", OpenApiTypes.DATETIME),
    OpenApiParameter("max_gap_min", float, description="The longest step to interpolate across."),
]
_JSON = extend_schema(parameters=_VIEW, responses=OpenApiTypes.OBJECT)
_CSV = extend_schema(parameters=_VIEW, responses={(200, "text/csv"): str})


class ComparisonSerializer(serializers.ModelSerializer[Comparison]):
    stale_solutions = serializers.SerializerMethodField(
        help_text="Those of `solutions` that are out of date."
    )

    class Meta:
        model = Comparison
        fields = [
            "id",
            "project",
            "title",
            "session",
            "campaign",
            "start",
            "end",
            "stations",
            "labels",
            "solutions",
            "automatic",
            "is_of_record",
            "stale_solutions",
        ]

    def get_stale_solutions(self, comparison: Comparison) -> list[int]:
        return [solution.pk for solution in comparison.solutions.all() if solution.stale_because]


class NewComparisonSerializer(serializers.Serializer[None]):
    """One of `session`, `campaign`, or `start` and `end`."""

    session = serializers.IntegerField(required=False)
    campaign = serializers.IntegerField(required=False)
    project = serializers.IntegerField(required=False, help_text="Optional for a user with one.")
    start = serializers.DateTimeField(required=False)
    end = serializers.DateTimeField(required=False)
    title = serializers.CharField(required=False, max_length=200)


class Comparisons(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, ProjectViewSet[Comparison]
):
    """They appear by themselves where a solution and external series overlap."""

    queryset = Comparison.objects.prefetch_related("solutions__freshness")
    serializer_class = ComparisonSerializer
    filterset_class = ComparisonFilter
    writing_role = Role.OWNER

    @extend_schema(request=NewComparisonSerializer, responses={201: ComparisonSerializer})
    def create(self, request: Request) -> Response:
        (wanted := NewComparisonSerializer(data=request.data)).is_valid(raise_exception=True)
        given = wanted.validated_data
        if "session" in given:
            comparison = compare_session(
                Session.objects.get_for(self.user, given["session"], Role.ANALYST), self.user
            )
        elif "campaign" in given:
            campaign = Campaign.objects.get_for(self.user, given["campaign"], Role.ANALYST)
            comparison = compare_campaign(campaign, self.user)
        else:
            project = project_for(self.user, given.get("project"))
            if not (span := SpanForm(given)).is_valid():
                raise serializers.ValidationError(dict(span.errors))
            comparison = compare_span(project, **span.cleaned_data, user=self.user)
        return Response(ComparisonSerializer(comparison).data, status.HTTP_201_CREATED)

    @extend_schema(request=None, responses={202: OpenApiTypes.OBJECT})
    @action(["post"], detail=True)
    def solve(self, request: Request, pk: str) -> Response:
        """Solve again what it shows that is out of date. The `jobs` queue the solutions."""
        comparison = Comparison.objects.get_for(self.user, pk, Role.ANALYST)
        check_soon([comparison.project])
        jobs = solve_again(comparison.solutions.stale(), self.user)
        return Response({"jobs": [job.pk for job in jobs]}, status.HTTP_202_ACCEPTED)

    @_JSON
    @action(detail=True)
    def statistics(self, request: Request, pk: str) -> Response:
        """Of each series at one station against the reference, from all values."""
        result = self._result()
        series = [
            {"key": row.source.key, "name": row.source.name, "notes": row.source.notes}
            | {"statistics": asdict(row.statistics) if row.statistics else None}
            for row in result.rows
        ]
        span = {"from": iso_text(result.start), "to": iso_text(result.end)}
        facts = {"station": result.view.station, "reference": result.reference.source.key, **span}
        return Response({**facts, "series": series, "improvements": list(map(_gain, result.gains))})

    @_JSON
    @action(detail=True, url_path="network")
    def overview(self, request: Request, pk: str) -> Response:
        """Every station over the whole span. `tone` is good, warn or bad; empty without external data."""
        summaries = network(*self._view())
        stations = [
            {"station": summary.station, "reference": summary.reference, "tone": summary.tone}
            | {"statistics": {name: asdict(found) for name, found in summary.statistics}}
            | {"improvements": list(map(_gain, summary.gains))}
            | {"findings": list(map(asdict, summary.findings))}
            for summary in summaries
        ]
        return Response({"stations": stations, "worst": (found := worst(summaries)) and found.station})

    @_CSV
    def values_table(self, request: Request, pk: int) -> HttpResponse:
        """One station's series and differences at the reference's epochs."""
        return download(exports.values_csv(self._result()), "values.csv")

    @_CSV
    def statistics_table(self, request: Request, pk: int) -> HttpResponse:
        """The statistics of every station."""
        return download(exports.statistics_csv(network(*self._view())), "statistics.csv")

    def _view(self) -> tuple[Contents, View]:
        return Contents.of(self.get_object()), ViewForm(self.request.query_params).view(strict=True)

    def _result(self) -> Result:
        contents, view = self._view()
        if view.station and view.station not in contents.comparison.stations:
            raise InputError(f"The comparison has no station {view.station}.")
        if (result := result_of(contents, view)) is None:
            raise InputError("The station has no series of this quantity.")
        keys = [row.source.key for row in result.rows]
        if unknown := [key for key in (view.reference, *view.series) if key and key not in keys]:
            raise InputError(f"There is no series {unknown[0]}; the keys are {', '.join(keys)}.")
        return result


def _gain(gain: Gain) -> dict[str, Any]:
    return {"of": gain.better, "over": gain.baseline, **asdict(gain.improvement)}


router = SimpleRouter()
router.register("comparisons", Comparisons, "api-comparison")
urlpatterns = [
    path(
        "comparisons/<int:pk>/values.csv",
        Comparisons.as_view({"get": "values_table"}),
        name="api-comparison-values",
    ),
    path(
        "comparisons/<int:pk>/statistics.csv",
        Comparisons.as_view({"get": "statistics_table"}),
        name="api-comparison-statistics-table",
    ),
    *router.urls,
]
