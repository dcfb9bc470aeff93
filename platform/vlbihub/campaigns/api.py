from collections.abc import Mapping
from typing import Any

import django_filters
from django.db import transaction
from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from estimation.campaign.variants import DEFAULT_VARIANT, STANDARD_VARIANTS
from vlbihub.campaigns import adding
from vlbihub.campaigns.composing import add_variants, delete_campaign, delete_variant
from vlbihub.campaigns.files import SUMMARY_COLUMNS, campaign_file, summary_rows
from vlbihub.campaigns.forms import RULE_FIELDS, ComparisonForm, span_problem
from vlbihub.campaigns.models import Campaign, Kind, Study, Variant
from vlbihub.campaigns.refresh import refresh_campaign
from vlbihub.campaigns.studies import METHODS, delete_study, request_study
from vlbihub.campaigns.study_files import STUDY_FILES, study_file
from vlbihub.core.rest import validated
from vlbihub.projects.choosing import project_for
from vlbihub.projects.models import Role
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.sessions.models import Session
from vlbihub.solutions.record_api import SelectionSerializer, selection_in
from vlbihub.solutions.schema import WithSettings

_CSV = {(200, "text/csv"): OpenApiTypes.STR}
_COMPARISON = [
    OpenApiParameter("reference", int, description="The variant against which gains are counted."),
    OpenApiParameter(
        "fewest_sessions", int, description="That a baseline or station needs. Under 5 counts as 5."
    ),
]


class VariantSerializer(serializers.ModelSerializer[Variant]):
    class Meta:
        model = Variant
        fields = ["id", "campaign", "name", "of_record", "settings", "solutions"]


class NewVariantSerializer(WithSettings):
    of_record = serializers.BooleanField(default=False, help_text="Take each session's solution of record.")
    campaign = serializers.IntegerField()
    name = serializers.CharField(max_length=60)


class CampaignSerializer(serializers.ModelSerializer[Campaign]):
    project = serializers.IntegerField(
        source="project_id", required=False, help_text="Optional if you have one."
    )
    sessions = serializers.ListField(
        child=serializers.IntegerField(min_value=0, max_value=2**62),
        required=False,
        write_only=True,
        help_text="Picks sessions by hand. Without them, a new campaign takes all that meet the rule.",
    )
    solve_with = serializers.MultipleChoiceField(
        choices=list(STANDARD_VARIANTS),
        required=False,
        write_only=True,
        help_text="Standard variants to add.",
    )
    members = serializers.SerializerMethodField()
    variants = VariantSerializer(many=True, read_only=True)

    class Meta:
        model = Campaign
        fields = [
            *("id", "project", "name", "description", "by_rule", *RULE_FIELDS),
            *("sessions", "solve_with", "members", "variants"),
        ]

    def get_members(self, campaign: Campaign) -> list[int]:
        return list(campaign.member_sessions().values_list("pk", flat=True))

    def validate(self, attrs: Mapping[str, Any]) -> Mapping[str, Any]:
        if problem := span_problem(attrs):
            raise serializers.ValidationError({"until": problem})
        return attrs


class Campaigns(
    mixins.ListModelMixin,
    mixins.CreateModelMixin,
    mixins.RetrieveModelMixin,
    mixins.UpdateModelMixin,
    mixins.DestroyModelMixin,
    ProjectViewSet[Campaign],
):
    """Named sets of sessions. Creating or changing one queues the solutions that it lacks."""

    queryset = Campaign.objects.prefetch_related("variants")
    serializer_class = CampaignSerializer

    def perform_create(self, serializer: serializers.BaseSerializer[Campaign]) -> None:
        given = serializer.validated_data
        given["project_id"] = project_for(self.user, given.get("project_id")).pk
        if "solve_with" not in self.request.data:
            given["solve_with"] = [DEFAULT_VARIANT]
        self._save(serializer, given["project_id"], created_by=self.user, by_rule="sessions" not in given)

    def perform_update(self, serializer: serializers.BaseSerializer[Campaign]) -> None:
        by_hand = {"by_rule": False} if "sessions" in serializer.validated_data else {}
        self._save(serializer, self.get_object().project_id, **by_hand)

    @transaction.atomic
    def _save(self, serializer: serializers.BaseSerializer[Campaign], project: int, **fields: object) -> None:
        given = serializer.validated_data
        picked = set(given.get("sessions", ()))
        if foreign := picked - set(Session.objects.filter(project=project).values_list("pk", flat=True)):
            raise serializers.ValidationError({"sessions": f"The project has no session {min(foreign)}."})
        names = given.pop("solve_with", ())
        campaign = serializer.save(project_id=project, **fields)
        add_variants(campaign, [item for item in STANDARD_VARIANTS.items() if item[0] in names], self.user)

    def perform_destroy(self, instance: Campaign) -> None:
        delete_campaign(instance)

    @extend_schema(request=None, responses=OpenApiTypes.OBJECT)
    @action(["post"], detail=True)
    def refresh(self, request: Request, pk: str) -> Response:
        """Queue what is missing or stale. The answer lists the new `jobs`."""
        return Response({"jobs": [job.pk for job in refresh_campaign(self.get_object(), self.user)]})

    @extend_schema(parameters=_COMPARISON, responses=OpenApiTypes.OBJECT)
    @action(["get"], detail=True)
    def repeatability(self, request: Request, pk: str) -> Response:
        """`variants` side by side, the sessions `left_out`, and how many solutions are still `waiting`."""
        overview = ComparisonForm(request.query_params).overview(self.get_object())
        return Response(
            {
                "waiting": overview.n_active,
                "fewest_sessions": overview.fewest_sessions,
                "variants": [dict(zip(SUMMARY_COLUMNS, row, strict=True)) for row in summary_rows(overview)],
                "left_out": [{"session": name, "reason": reason} for name, reason in overview.left_out],
                "unreliable": [
                    {"session": name, "subject": subject, "reason": reason}
                    for name, subject, reason in overview.unreliable
                ],
            }
        )

    @extend_schema(operation_id="campaigns_file", parameters=_COMPARISON, responses=_CSV)
    def file(self, request: Request, pk: int, name: str) -> HttpResponse:
        """A table, such as `summary.csv`, `baseline-repeatabilities.csv` or `stations.csv`."""
        return campaign_file(ComparisonForm(request.query_params).overview(self.get_object()), name)

    @extend_schema(request=SelectionSerializer, responses=OpenApiTypes.OBJECT)
    @action(["post"], detail=True, url_path="add-sessions")
    def add_sessions(self, request: Request, pk: str) -> Response:
        """To a campaign whose sessions are picked by hand. `added` counts those that were not in it."""
        campaign = self.get_object()
        sessions = selection_in(validated(SelectionSerializer, request), self.user)
        return Response({"added": adding.add_sessions(campaign, sessions, self.user)})


class Variants(mixins.RetrieveModelMixin, mixins.DestroyModelMixin, ProjectViewSet[Variant]):
    """The settings with which a campaign is solved."""

    queryset = Variant.objects.all()
    serializer_class = VariantSerializer

    @extend_schema(request=NewVariantSerializer, responses={201: VariantSerializer})
    def create(self, request: Request) -> Response:
        asked = NewVariantSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        given = asked.validated_data
        campaign = Campaign.objects.get_for(self.user, given["campaign"], Role.ANALYST)
        (variant,) = add_variants(
            campaign, [(given["name"], given["settings"])], self.user, of_record=given["of_record"]
        )
        return Response(VariantSerializer(variant).data, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: Variant) -> None:
        delete_variant(instance)


class StudySerializer(serializers.ModelSerializer[Study]):
    campaign = serializers.IntegerField(source="variant.campaign_id")
    method = serializers.ChoiceField(Kind.choices, source="kind")
    status = serializers.CharField(source="job.status")
    error = serializers.CharField(source="job.error")
    files = serializers.SerializerMethodField()

    class Meta:
        model = Study
        fields = [
            "id",
            "campaign",
            "variant",
            "method",
            "session",
            "options",
            "job",
            "status",
            "error",
            "files",
        ]

    def get_files(self, study: Study) -> list[str]:
        return list(STUDY_FILES[study.kind])


class NewStudySerializer(serializers.Serializer[Any]):
    variant = serializers.IntegerField()
    method = serializers.ChoiceField(Kind.choices)
    session = serializers.IntegerField(required=False, help_text="For `motion`.")
    options = serializers.DictField(default=dict)


class StudyFilter(django_filters.FilterSet):  # type: ignore[misc]
    campaign = django_filters.NumberFilter("variant__campaign")


class Studies(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, ProjectViewSet[Study]
):
    """Global solutions, continuous solutions and sub-daily motion."""

    queryset = Study.objects.select_related("job", "variant")
    serializer_class = StudySerializer
    filterset_class = StudyFilter

    @extend_schema(request=NewStudySerializer, responses={201: StudySerializer})
    def create(self, request: Request) -> Response:
        asked = NewStudySerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        given = asked.validated_data
        variant = Variant.objects.get_for(self.user, given["variant"], Role.ANALYST)
        session = Session.objects.get_for(self.user, given["session"]) if "session" in given else None
        options = METHODS[given["method"]].options.build("default", given["options"])
        study = request_study(variant, given["method"], options, session, self.user)
        return Response(StudySerializer(study).data, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: Study) -> None:
        delete_study(instance)

    @extend_schema(operation_id="studies_file", responses=_CSV)
    def file(self, request: Request, pk: int, name: str) -> HttpResponse:
        """One of the study's `files`."""
        return study_file(self.get_object(), name)


router = SimpleRouter()
router.register("campaigns", Campaigns, "api-campaign")
router.register("variants", Variants, "api-variant")
router.register("studies", Studies, "api-study")
urlpatterns = [
    *router.urls,
    path("campaigns/<int:pk>/<str:name>", Campaigns.as_view({"get": "file"}), name="api-campaign-file"),
    path("studies/<int:pk>/<str:name>", Studies.as_view({"get": "file"}), name="api-study-file"),
]
