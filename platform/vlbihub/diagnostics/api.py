from typing import Any

from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from estimation.errors import InputError
from vlbihub.diagnostics import overviews, serializers
from vlbihub.diagnostics.digests import leading_digests
from vlbihub.diagnostics.models import DigestQuerySet
from vlbihub.projects.models import Project
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.solutions.eop_differences import differences_of
from vlbihub.solutions.models import Solution
from vlbihub.solutions.station_data import solved_session

_STATION = OpenApiParameter("station", required=True)


class OfSolution(ProjectViewSet[Solution]):
    queryset = Solution.objects.done().select_related("session")

    @extend_schema(parameters=[_STATION], responses=serializers.StationDataSerializer)
    def station_data(self, request: Request, pk: int) -> Response:
        """A station's cable calibration, weather and pointing at each scan, as recorded and as used."""
        solved, name = solved_session(self.get_object()), request.query_params.get("station", "")
        if name not in solved.names:
            raise InputError(f"Give one of these as `station`: {', '.join(solved.names)}.")
        return Response(serializers.StationDataSerializer(solved.station(name)).data)

    @extend_schema(responses=serializers.ObservationsSerializer)
    def observations(self, request: Request, pk: int) -> Response:
        """What the residual plot knows of each observation beyond residuals.csv."""
        solved = solved_session(self.get_object())
        residuals, observations = solved.result.residuals, solved.session.observations
        columns = {
            "normalised_residual": residuals.residual_ps / residuals.sigma_ps,
            "elevation_deg": residuals.elevation_deg,
            "azimuth_deg": solved.azimuth_deg,
            "ionosphere_ps": observations.ionosphere_s * 1e12,
            "snr": observations.snr,
            "quality_code": observations.quality_code,
        }
        return Response(serializers.ObservationsSerializer(columns).data)

    @extend_schema(responses=serializers.DifferencesSerializer)
    def earth_orientation(self, request: Request, pk: int) -> Response:
        """The estimated Earth orientation less the a priori values, and less the IERS series."""
        solution = self.get_object()
        return Response(
            serializers.DifferencesSerializer(differences_of(solution.session, solution.result())).data
        )


class OfProject(ProjectViewSet[Project]):
    """From the solution that speaks for each session. `n_missing` counts those not yet listed."""

    queryset = Project.objects.all()

    @extend_schema(responses=serializers.StationSummarySerializer(many=True))
    def stations(self, request: Request, pk: int) -> Response:
        """Each station's share of observations used, fit and clock breaks, over all sessions."""
        return self._page(overviews.station_summaries(self._digests()), serializers.StationSummarySerializer)

    @extend_schema(parameters=[_STATION], responses=serializers.ParticipationSerializer(many=True))
    def station_history(self, request: Request, pk: int) -> Response:
        """One station in each session, newest first."""
        digests = self._digests()
        if not (name := request.query_params.get("station", "").replace("\0", "")):
            raise InputError("Give a station's name as `station`.")
        return self._page(overviews.station_history(digests, name), serializers.ParticipationSerializer)

    @extend_schema(responses=serializers.EopHistorySerializer(many=True))
    def earth_orientation(self, request: Request, pk: int) -> Response:
        """Each session's Earth orientation less the a priori values and the IERS series, newest first."""
        return self._page(overviews.eop_history(self._digests()), serializers.EopHistorySerializer)

    def _digests(self) -> DigestQuerySet:
        digests, self._n_missing = leading_digests(self.get_object())
        return digests

    def _page(self, rows: QuerySet[Any], serializer: type[BaseSerializer[Any]]) -> Response:
        response = self.get_paginated_response(serializer(self.paginate_queryset(rows), many=True).data)
        response.data["n_missing"] = self._n_missing
        return response


urlpatterns = [
    path(
        f"{noun}s/<int:pk>/{name}/", views.as_view({"get": name.replace("-", "_")}), name=f"api-{noun}-{name}"
    )
    for noun, views, names in (
        ("solution", OfSolution, ("station-data", "observations", "earth-orientation")),
        ("project", OfProject, ("stations", "station-history", "earth-orientation")),
    )
    for name in names
]
