from django.urls import path
from rest_framework import mixins, serializers
from rest_framework.routers import SimpleRouter

from vlbihub.projects.models import Project
from vlbihub.projects.upload_api import AnyUpload
from vlbihub.projects.viewsets import ProjectViewSet


class ProjectSerializer(serializers.ModelSerializer[Project]):
    class Meta:
        model = Project
        fields = ["id", "name", "description", "is_demo"]


class Projects(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet[Project]):
    """The projects that you are a member of."""

    queryset = Project.objects.all()
    serializer_class = ProjectSerializer


router = SimpleRouter()
router.register("projects", Projects, "api-project")
urlpatterns = [*router.urls, path("uploads/", AnyUpload.as_view(), name="api-upload")]
