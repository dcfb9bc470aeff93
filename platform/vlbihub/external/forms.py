import django_filters
from django import forms
from django.db.models import Q, QuerySet

from vlbihub.external.models import ExternalFile, ExternalSeries, Technique
from vlbihub.projects.filters import project_filter, search_filter


class FileForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = ExternalFile
        fields = ["label", "technique", "for_filter"]
        widgets = {"label": forms.TextInput({"list": "labels", "autocomplete": "off"})}


class FileFilter(django_filters.FilterSet):  # type: ignore[misc]
    search = search_filter("File, label, site or station", method="matching")
    technique = django_filters.ChoiceFilter(choices=Technique.choices, empty_label="All techniques")
    project = project_filter()

    def matching(self, files: QuerySet[ExternalFile], name: str, text: str) -> QuerySet[ExternalFile]:
        sites = ExternalSeries.objects.filter(Q(site__icontains=text) | Q(stations__icontains=text))
        return files.filter(
            Q(name__icontains=text) | Q(label__icontains=text) | Q(pk__in=sites.values("file"))
        )
