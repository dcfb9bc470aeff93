from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from estimation.errors import InputError
from vlbihub.campaigns.models import Campaign
from vlbihub.noise.characterising import delete_noise_model, request_noise_model
from vlbihub.noise.models import NoiseModel
from vlbihub.noise.table import station_rows
from vlbihub.projects.models import Role
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.sessions.models import Session


class NoiseModelSerializer(serializers.ModelSerializer[NoiseModel]):
    status = serializers.CharField(source="job.status")
    error = serializers.CharField(source="job.error")
    notices = serializers.ListField(source="result.notices", child=serializers.CharField())
    stations = serializers.SerializerMethodField()

    class Meta:
        model = NoiseModel
        fields = [
            "id",
            "project",
            "name",
            "sessions",
            "job",
            "status",
            "error",
            "settings",
            "stations",
            "notices",
        ]

    def get_stations(self, model: NoiseModel) -> list[dict[str, Any]]:
        return [asdict(row) for row in station_rows(model.result)]


class NewNoiseModelSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=100)
    sessions = serializers.ListField(child=serializers.IntegerField(), default=list)
    campaign = serializers.IntegerField(required=False, help_text="Adds this campaign's sessions.")


class NoiseModels(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, ProjectViewSet[NoiseModel]
):
    """Wet delay and clock noise per station. Pass a model's `settings` on when you ask for a solution."""

    queryset = NoiseModel.objects.select_related("job").prefetch_related("sessions")
    serializer_class = NoiseModelSerializer

    @extend_schema(request=NewNoiseModelSerializer, responses={201: NoiseModelSerializer})
    def create(self, request: Request) -> Response:
        wish = NewNoiseModelSerializer(data=request.data)
        wish.is_valid(raise_exception=True)
        given = wish.validated_data
        sessions = {Session.objects.get_for(self.user, pk, Role.ANALYST) for pk in given["sessions"]}
        if "campaign" in given:
            sessions.update(
                Campaign.objects.get_for(self.user, given["campaign"], Role.ANALYST).member_sessions()
            )
        if not sessions:
            raise InputError("Give `sessions`, or a `campaign` that has some.")
        model = request_noise_model(next(iter(sessions)).project, given["name"], sessions, user=self.user)
        return Response(NoiseModelSerializer(model).data, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: NoiseModel) -> None:
        delete_noise_model(instance)


router = SimpleRouter()
router.register("noise-models", NoiseModels, "api-noise-model")
urlpatterns = router.urls
