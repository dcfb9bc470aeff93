from typing import Any

from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from estimation.session.settings import Settings
from vlbihub.nightly.intake import waiting_files
from vlbihub.nightly.models import Entry, NightlyRun, Schedule, Trigger
from vlbihub.nightly.planning import plan_for
from vlbihub.nightly.runs import cancel_run, start_run
from vlbihub.nightly.scheduling import change_schedule, name_watched_folder, overrides_of, time_zones
from vlbihub.projects.models import Project, Role
from vlbihub.projects.viewsets import ProjectViewSet


class ScheduleSerializer(serializers.ModelSerializer[Schedule]):
    settings = serializers.DictField(help_text="What differs from the default preset.")
    next_run_at = serializers.DateTimeField(read_only=True, allow_null=True)

    class Meta:
        model = Schedule
        exclude = ["covered_until"]
        read_only_fields = ["project"]
        extra_kwargs = {"weekdays": {"allow_empty": False}, "estimators": {"allow_empty": False}}

    def validate_time_zone(self, name: str) -> str:
        if name not in time_zones():
            raise serializers.ValidationError("Give UTC, or a name such as Europe/Berlin.")
        return name

    def validate_estimators(self, names: list[str]) -> list[str]:
        return list(dict.fromkeys(names))

    def validate_settings(self, overrides: dict[str, Any]) -> dict[str, object]:
        if "estimator" in overrides:
            raise serializers.ValidationError("Give the estimator in `estimators`.")
        return overrides_of(Settings.build(overrides=overrides))


class DueSerializer(serializers.Serializer[Any]):
    session = serializers.IntegerField(source="session.pk")
    name = serializers.CharField(source="session.name")
    estimator = serializers.CharField(source="settings.estimator")
    reason = serializers.CharField()


class DryRunSerializer(serializers.Serializer[Any]):
    files = serializers.ListField(child=serializers.CharField())
    due = DueSerializer(many=True)
    n_up_to_date = serializers.IntegerField()


class EntrySerializer(serializers.ModelSerializer[Entry]):
    class Meta:
        model = Entry
        exclude = ["id", "run"]


class NightlyRunSerializer(serializers.ModelSerializer[NightlyRun]):
    entries = EntrySerializer(many=True)

    class Meta:
        model = NightlyRun
        exclude = ["step", "awaited", "started_by"]


class Schedules(ProjectViewSet[Project]):
    """A project's nightly reprocessing, under the project's id. Only its owners may change or start it."""

    queryset = Project.objects.all()
    serializer_class = ScheduleSerializer  # type: ignore[assignment]
    writing_role = Role.OWNER

    def retrieve(self, request: Request, pk: str) -> Response:
        return Response(ScheduleSerializer(Schedule.of(self.get_object())).data)

    @transaction.atomic
    def partial_update(self, request: Request, pk: str) -> Response:
        """`watched_folder` takes an owner who is also an administrator of the site."""
        project = self.get_object()
        wish = ScheduleSerializer(Schedule.of(project), request.data, partial=True)
        wish.is_valid(raise_exception=True)
        changes = dict(wish.validated_data)
        present = Schedule.of(project).watched_folder
        if (folder := changes.pop("watched_folder", present)) != present:
            name_watched_folder(project, folder, self.user)
        return Response(ScheduleSerializer(change_schedule(project, **changes)).data)

    @extend_schema(responses=DryRunSerializer)
    @action(detail=True, url_path="dry-run")
    def dry_run(self, request: Request, pk: str) -> Response:
        """What a run would do now. It changes nothing."""
        schedule = Schedule.of(self.get_object())
        files = [arrival.name for arrival in waiting_files(schedule)]
        return Response(DryRunSerializer(vars(plan_for(schedule)) | {"files": files}).data)

    @extend_schema(request=None, responses={201: NightlyRunSerializer})
    @action(detail=True, methods=["post"])
    def run(self, request: Request, pk: str) -> Response:
        """Start a run now."""
        started = start_run(self.get_object(), Trigger.REQUEST, user=self.user)
        return Response(NightlyRunSerializer(started).data, status.HTTP_201_CREATED)


class NightlyRuns(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet[NightlyRun]):
    """Runs and their reports. A report is complete once `finished_at` is set."""

    queryset = NightlyRun.objects.prefetch_related("entries")
    serializer_class = NightlyRunSerializer
    writing_role = Role.OWNER

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        cancel_run(self.get_object().pk, self.user)
        return Response(NightlyRunSerializer(self.get_object()).data)


router = SimpleRouter()
router.register("schedules", Schedules, "api-schedule")
router.register("nightly-runs", NightlyRuns, "api-nightly-run")
urlpatterns = router.urls
