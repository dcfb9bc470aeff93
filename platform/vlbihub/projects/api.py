from django.urls import path
from rest_framework import mixins, serializers
from rest_framework.routers import SimpleRouter

from vlbihub.projects.models import Project, Role
from vlbihub.projects.upload_api import AnyUpload
from vlbihub.projects.viewsets import ProjectViewSet


class ProjectSerializer(serializers.ModelSerializer[Project]):
    class Meta:
        model = Project
        fields = ["id", "name", "description", "agency", "contact", "solution_name", "is_demo"]
        read_only_fields = ["is_demo"]


class Projects(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin, ProjectViewSet[Project]
):
    """The projects that you are a member of. An owner may change one."""

    queryset = Project.objects.all()
    serializer_class = ProjectSerializer
    writing_role = Role.OWNER


router = SimpleRouter()
router.register("projects", Projects, "api-project")
urlpatterns = [*router.urls, path("uploads/", AnyUpload.as_view(), name="api-upload")]
