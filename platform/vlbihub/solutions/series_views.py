"""A project's series of Earth orientation, on its page and in the API."""

from django.contrib import messages
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request as ApiRequest

from estimation.errors import InputError
from vlbihub.core.pages import Request, download
from vlbihub.projects.models import Project
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.solutions.eop_series import EXTENSIONS, series_name, series_text


def _response(project: Project, extension: str, query: QueryDict) -> HttpResponse:
    if extension not in EXTENSIONS:
        raise Http404("The series are eop.eoxy and eop.eopi.")
    only_of_record = query.get("of_record", "").lower() in ("true", "1")
    text = series_text(project, project.sessions.current(), extension, only_of_record=only_of_record)
    return download(text, series_name(project, extension))


def project_series(request: Request, pk: int, extension: str) -> HttpResponse:
    project = Project.objects.get_for(request.user, pk)
    try:
        return _response(project, extension, request.GET)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(project)


class ProjectSeries(ProjectViewSet[Project]):
    queryset = Project.objects.all()

    @extend_schema(
        operation_id="projects_eop_series",
        parameters=[
            OpenApiParameter("of_record", bool, description="Leave out sessions with no adopted solution.")
        ],
        responses={(200, "text/plain"): OpenApiTypes.STR},
    )
    def file(self, request: ApiRequest, pk: int, extension: str) -> HttpResponse:
        """One IVS EOP file: `eop.eoxy` for the day-long sessions, `eop.eopi` for the Intensives."""
        return _response(self.get_object(), extension, request.query_params)
