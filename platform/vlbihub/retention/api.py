from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from vlbihub.core.rest import validated
from vlbihub.projects.models import Project, Role
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.retention.models import LONGEST_DAYS, Retention
from vlbihub.retention.pruning import Preview, preview, set_retention


class RetentionSerializer(serializers.Serializer[Retention]):
    keep_days = serializers.IntegerField(
        min_value=1,
        max_value=LONGEST_DAYS,
        allow_null=True,
        required=False,
        help_text="Null keeps everything.",
    )


class RetentionPreviewSerializer(serializers.Serializer[Preview]):
    due = serializers.ListField(child=serializers.IntegerField(), help_text="The solutions that would go.")
    size_bytes = serializers.IntegerField()
    kept = serializers.DictField(child=serializers.IntegerField(), help_text="As old but in use, by reason.")


class Retentions(ProjectViewSet[Project]):
    """How long superseded solutions are kept, under the project's id. Only its owners may change it."""

    queryset = Project.objects.all()
    serializer_class = RetentionSerializer  # type: ignore[assignment]
    writing_role = Role.OWNER

    def retrieve(self, request: Request, pk: str) -> Response:
        return Response(RetentionSerializer(Retention.of(self.get_object())).data)

    def partial_update(self, request: Request, pk: str) -> Response:
        project = self.get_object()
        keep_days = validated(RetentionSerializer, request).get("keep_days", Retention.of(project).keep_days)
        return Response(RetentionSerializer(set_retention(project, keep_days)).data)

    @extend_schema(parameters=[RetentionSerializer], responses=RetentionPreviewSerializer)
    @action(detail=True)
    def preview(self, request: Request, pk: str) -> Response:
        """What would be removed now, with `keep_days` or else the saved rule. It changes nothing."""
        project = self.get_object()
        asked = RetentionSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        keep_days = asked.validated_data.get("keep_days", Retention.of(project).keep_days)
        return Response(RetentionPreviewSerializer(preview(project, keep_days)).data)


router = SimpleRouter()
router.register("retention", Retentions, "api-retention")
urlpatterns = router.urls
