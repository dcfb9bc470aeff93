from django import forms

from estimation.filters.estimators import estimator_titles
from vlbihub.nightly.scheduling import time_zones
from vlbihub.nightly.timetable import WEEKDAYS
from vlbihub.projects.models import Project


class ScheduleForm(forms.Form):
    enabled = forms.BooleanField(label="Run on schedule", required=False)
    local_time = forms.TimeField(label="Time of day", widget=forms.TimeInput({"type": "time"}, "%H:%M"))
    time_zone = forms.ChoiceField(choices=lambda: [(name, name.replace("_", " ")) for name in time_zones()])
    weekdays = forms.TypedMultipleChoiceField(
        label="Days",
        coerce=int,
        choices=list(enumerate(WEEKDAYS)),
        widget=forms.CheckboxSelectMultiple({"class": "choices"}),
        error_messages={"required": "Choose at least one day."},
    )
    estimators = forms.MultipleChoiceField(
        choices=estimator_titles,
        widget=forms.CheckboxSelectMultiple({"class": "choices"}),
        help_text="Each session is kept solved by all of these, with the settings below.",
        error_messages={"required": "Choose at least one estimator."},
    )


class FolderForm(forms.Form):
    project = forms.ModelChoiceField(Project.objects.all())
    folder = forms.CharField(max_length=1000, required=False)
