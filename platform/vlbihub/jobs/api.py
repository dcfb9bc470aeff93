from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from vlbihub.jobs import queueing
from vlbihub.jobs.filters import JobFilter
from vlbihub.jobs.models import Job
from vlbihub.projects.viewsets import ProjectViewSet


class JobSerializer(serializers.ModelSerializer[Job]):
    class Meta:
        model = Job
        fields = [
            *("id", "project", "title", "status", "progress", "stage", "error", "bad_input", "log"),
            *("created_at", "started_at", "finished_at"),
        ]


class Jobs(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet[Job]):
    """Background work, newest first."""

    queryset = Job.objects.all()
    serializer_class = JobSerializer
    filterset_class = JobFilter

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop a queued or running job. Any other is left as it is."""
        job = self.get_object()
        queueing.cancel(job, self.user)
        return Response(JobSerializer(job).data)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def retry(self, request: Request, pk: str) -> Response:
        """Queue a failed or cancelled job again. Any other is left as it is."""
        job = self.get_object()
        queueing.retry(job, self.user)
        return Response(JobSerializer(job).data)


router = SimpleRouter()
router.register("jobs", Jobs, "api-job")
urlpatterns = router.urls
