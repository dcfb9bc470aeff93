from typing import Any

import django_filters
from django.db import transaction
from django.db.models import Prefetch
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from estimation.errors import InputError
from estimation.session.settings import Settings
from vlbihub.core.rest import validated
from vlbihub.nightly import working
from vlbihub.nightly.intake import waiting_files
from vlbihub.nightly.models import Entry, NightlyRun, Schedule, Topic, Trigger
from vlbihub.nightly.planning import plan_for
from vlbihub.nightly.runs import cancel_run, start_run
from vlbihub.nightly.scheduling import change_schedule, name_watched_folder, overrides_of, time_zones
from vlbihub.projects.models import Project, Role
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.solutions.checking import check_soon

_ENTRIES = Entry.objects.select_related("assignee", "ticked_by")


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
    of_record = serializers.BooleanField(help_text="It takes the settings of the solution of record.")


class DryRunSerializer(serializers.Serializer[Any]):
    files = serializers.ListField(child=serializers.CharField())
    due = DueSerializer(many=True)
    n_up_to_date = serializers.IntegerField()


class EntrySerializer(serializers.ModelSerializer[Entry]):
    assignee = serializers.CharField(source="assignee.username", allow_null=True)
    ticked_by = serializers.CharField(source="ticked_by.username", allow_null=True)

    class Meta:
        model = Entry
        fields = "__all__"


class EntryChangeSerializer(serializers.Serializer[Any]):
    assignee = serializers.CharField(required=False, allow_null=True, help_text="A user name, or null.")
    is_open = serializers.BooleanField(required=False, allow_null=True, help_text="False ticks it off.")


class EntryFilter(django_filters.FilterSet):  # type: ignore[misc]
    run = django_filters.NumberFilter()
    project = django_filters.NumberFilter("run__project")
    topic = django_filters.ChoiceFilter(choices=Topic.choices)
    is_open = django_filters.BooleanFilter()
    assignee = django_filters.CharFilter("assignee__username")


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

    @extend_schema(
        parameters=[OpenApiParameter("wait", bool, default=True)],
        responses={200: DryRunSerializer, 202: OpenApiTypes.OBJECT},
    )
    @action(detail=True, url_path="dry-run")
    def dry_run(self, request: Request, pk: str) -> Response:
        """What a run would do now. It changes nothing.

        Just after reference data has changed, the sessions must first be checked. With `wait=false` that is
        left to a job, and the answer is status 202 with `n_unchecked` until it is done.
        """
        schedule = Schedule.of(self.get_object())
        if request.query_params.get("wait") in ("false", "0") and (left := check_soon([schedule.project])):
            return Response({"n_unchecked": left}, status.HTTP_202_ACCEPTED)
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

    queryset = NightlyRun.objects.prefetch_related(Prefetch("entries", _ENTRIES))
    serializer_class = NightlyRunSerializer
    writing_role = Role.OWNER

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        cancel_run(self.get_object().pk, self.user)
        return Response(NightlyRunSerializer(self.get_object()).data)


class Entries(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet[Entry]):
    """The rows of all reports. An open one stays on the dashboard until it is ticked off."""

    queryset = _ENTRIES
    serializer_class = EntrySerializer
    filterset_class = EntryFilter

    @extend_schema(request=EntryChangeSerializer)
    @transaction.atomic
    def partial_update(self, request: Request, pk: str) -> Response:
        """Assign a row, tick it off or open it again."""
        entry, asked = self.get_object(), validated(EntryChangeSerializer, request)
        if "assignee" in asked:
            assignee = entry.run.project.members.filter(username=asked["assignee"]).first()
            if asked["assignee"] and assignee is None:
                raise InputError(f"{asked['assignee']} is not a member of the project.")
            working.assign(entry, assignee, self.user)
        if asked.get("is_open") is not None:
            working.tick(Entry.objects.filter(pk=entry.pk), self.user, done=not asked["is_open"])
        return Response(EntrySerializer(self.get_object()).data)


router = SimpleRouter()
router.register("nightly-entries", Entries, "api-nightly-entry")
router.register("schedules", Schedules, "api-schedule")
router.register("nightly-runs", NightlyRuns, "api-nightly-run")
urlpatterns = router.urls
