"""Where higher layers show their panels on a project's page."""

from vlbihub.core.panels import Place
from vlbihub.projects.models import Project

PROJECT_PAGE: Place[Project] = Place()
