"""The base of API routes over rows that belong to a project."""

from typing import Any, cast

from rest_framework.permissions import SAFE_METHODS
from rest_framework.viewsets import GenericViewSet

from vlbihub.accounts.models import User
from vlbihub.projects.models import InProject, Role, Row


class ProjectViewSet(GenericViewSet[Row]):
    """Set `queryset` to an `InProject`. Any member may read a row; changing one takes `writing_role`."""

    lookup_value_regex = "[0-9]+"
    writing_role = Role.ANALYST

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def get_queryset(self) -> InProject[Row]:
        return cast(InProject[Any], super().get_queryset()).visible_to(self.request.user)

    def get_object(self) -> Row:
        role = Role.VIEWER if self.request.method in SAFE_METHODS else self.writing_role
        return cast(InProject[Row], super().get_queryset()).get_for(self.user, self.kwargs["pk"], role)
