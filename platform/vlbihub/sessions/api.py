"""The comments for reports. The sessions' own routes show solutions too, and so stand in that app."""

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from vlbihub.core.rest import validated
from vlbihub.projects.models import Role
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.sessions.comments import remove
from vlbihub.sessions.models import ReportComment, Session


class ReportCommentSerializer(serializers.ModelSerializer[ReportComment]):
    session = serializers.IntegerField(source="session_id")
    author = serializers.CharField(read_only=True, allow_null=True)

    class Meta:
        model = ReportComment
        fields = ["id", "session", "author", "text", "created_at"]


class ReportCommentFilter(django_filters.FilterSet):  # type: ignore[misc]
    session = django_filters.NumberFilter()


class ReportComments(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, ProjectViewSet[ReportComment]
):
    """Analysts' comments, which go into `report.txt`. Its author or an owner may delete one."""

    queryset = ReportComment.objects.select_related("author")
    serializer_class = ReportCommentSerializer
    filterset_class = ReportCommentFilter

    @extend_schema(responses={201: ReportCommentSerializer})
    def create(self, request: Request) -> Response:
        given = validated(ReportCommentSerializer, request)
        session = Session.objects.get_for(self.user, given["session_id"], Role.ANALYST)
        comment = session.comments.create(author=self.user, text=given["text"])
        return Response(ReportCommentSerializer(comment).data, 201)

    def perform_destroy(self, instance: ReportComment) -> None:
        remove(instance, self.user)


router = SimpleRouter()
router.register("report-comments", ReportComments, "api-report-comment")
urlpatterns = router.urls
