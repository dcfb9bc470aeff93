"""Adoptions, bulk actions and the effect of a reference file, in the API."""

from dataclasses import asdict
from typing import Any

import django_filters
from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.core.rest import validated
from vlbihub.projects.models import Role
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.reference.models import StoredFile
from vlbihub.sessions.models import Session, SessionQuerySet
from vlbihub.solutions import adopting
from vlbihub.solutions.affected import effect_of
from vlbihub.solutions.bulk_adopting import adopt_leading
from vlbihub.solutions.downloads import archive_response
from vlbihub.solutions.models import LONGEST_REASON, Adoption, Solution
from vlbihub.solutions.renewing import solve_sessions
from vlbihub.solutions.selecting import chosen_sessions
from vlbihub.solutions.session_filters import SessionFilter


class AdoptionSerializer(serializers.ModelSerializer[Adoption]):
    author = serializers.CharField(source="author.username", allow_null=True)
    withdrawn_by = serializers.CharField(source="withdrawn_by.username", allow_null=True)

    class Meta:
        model = Adoption
        fields = [
            *("id", "session", "solution", "author", "reason", "carried_because"),
            *("created_at", "ended_at", "withdrawn_by"),
        ]


class NewAdoptionSerializer(serializers.Serializer[None]):
    solution = serializers.IntegerField()
    reason = serializers.CharField(max_length=LONGEST_REASON)


class AdoptionFilter(django_filters.FilterSet):  # type: ignore[misc]
    session = django_filters.NumberFilter()
    project = django_filters.NumberFilter("session__project")
    standing = django_filters.BooleanFilter("ended_at", "isnull")


class Adoptions(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet[Adoption]):
    """The history of each session's solution of record, newest first."""

    queryset = Adoption.objects.select_related("author", "withdrawn_by")
    serializer_class = AdoptionSerializer
    filterset_class = AdoptionFilter

    @extend_schema(request=NewAdoptionSerializer, responses={201: AdoptionSerializer})
    def create(self, request: Request) -> Response:
        """Make a solution its session's solution of record."""
        asked = validated(NewAdoptionSerializer, request)
        solution = Solution.objects.get_for(self.user, asked["solution"], Role.ANALYST)
        return Response(AdoptionSerializer(adopting.adopt(solution, self.user, asked["reason"])).data, 201)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Leave the session without a solution of record."""
        if (adoption := self.get_object()).ended_at:
            raise InputError("This adoption has already ended.")
        adopting.withdraw(adoption.session, self.user)
        return Response(AdoptionSerializer(self.get_object()).data)


class SelectionSerializer(serializers.Serializer[None]):
    """One of `sessions` and `filters`."""

    sessions = serializers.ListField(child=serializers.IntegerField(), required=False)
    filters = serializers.DictField(
        child=serializers.CharField(), required=False, help_text="The parameters of the list of sessions."
    )


class BulkAdoptionSerializer(SelectionSerializer):
    reason = serializers.CharField(max_length=LONGEST_REASON)


class BulkDownloadSerializer(SelectionSerializer):
    files = serializers.ListField(child=serializers.CharField(), default=list, help_text="All if left out.")


def selection_in(asked: dict[str, Any], user: User, role: Role = Role.ANALYST) -> SessionQuerySet:
    """From what a `SelectionSerializer` has validated."""
    if asked.get("sessions") or not asked.get("filters"):
        return chosen_sessions(user, role, ids=asked.get("sessions", ()))
    if unknown := asked["filters"].keys() - SessionFilter.base_filters.keys():
        raise InputError(
            f"There is no filter {min(unknown)}; choose among {', '.join(SessionFilter.base_filters)}."
        )
    return chosen_sessions(user, role, filters=asked["filters"])


class BulkActions(ProjectViewSet[Session]):
    """What the list of sessions offers for its ticked rows."""

    queryset = Session.objects.all()

    @extend_schema(request=SelectionSerializer, responses={202: OpenApiTypes.OBJECT})
    @action(["post"], detail=False)
    def solve(self, request: Request) -> Response:
        """Bring the sessions up to date, each with its own settings. The `jobs` queue the solutions."""
        sessions = selection_in(validated(SelectionSerializer, request), self.user)
        return Response({"jobs": [job.pk for job in solve_sessions(sessions, self.user)]}, 202)

    @extend_schema(request=BulkAdoptionSerializer, responses=OpenApiTypes.OBJECT)
    @action(["post"], detail=False)
    def adopt(self, request: Request) -> Response:
        """Adopt each session's leading solution. Status 202 means that `jobs` do it."""
        asked = validated(BulkAdoptionSerializer, request)
        outcome = adopt_leading(selection_in(asked, self.user), self.user, asked["reason"])
        return Response(asdict(outcome), 202 if outcome.jobs else 200)

    @extend_schema(request=BulkDownloadSerializer, responses={(200, "application/zip"): OpenApiTypes.BINARY})
    @action(["post"], detail=False)
    def download(self, request: Request) -> HttpResponseBase:
        """The output files of each session's leading solution, with `index.csv`."""
        asked = validated(BulkDownloadSerializer, request)
        return archive_response(selection_in(asked, self.user, Role.VIEWER), asked["files"])


class Affected(ProjectViewSet[StoredFile]):
    queryset = StoredFile.objects.defer("stations")

    @extend_schema(responses=OpenApiTypes.OBJECT)
    def retrieve(self, request: Request, pk: int) -> Response:
        """How many of your sessions the file has made stale. Ask again while `n_unchecked` is not 0."""
        effect = effect_of(self.get_object(), self.user)
        to_solve = list(effect.to_solve.values_list("pk", flat=True))
        return Response(
            {"n_unchecked": effect.n_unchecked, "n_affected": effect.n_affected, "to_solve": to_solve}
        )
