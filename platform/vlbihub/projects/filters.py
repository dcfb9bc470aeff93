"""Filters that many lists share."""

from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest

from vlbihub.projects.models import Project


def _own_projects(request: HttpRequest | None) -> QuerySet[Project]:
    return Project.objects.visible_to(request.user) if request else Project.objects.none()


def search_filter(placeholder: str, **options: Any) -> django_filters.CharFilter:
    widget = forms.SearchInput({"placeholder": placeholder})
    return django_filters.CharFilter(label="Search", widget=widget, **options)


def project_filter(field_name: str = "project", **options: Any) -> django_filters.ModelChoiceFilter:
    return django_filters.ModelChoiceFilter(
        field_name, label="Project", queryset=_own_projects, empty_label="All projects", **options
    )
