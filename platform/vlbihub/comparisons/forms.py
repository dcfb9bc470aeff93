from datetime import datetime
from typing import Any

from django import forms
from django.http import QueryDict

from estimation.epochs import from_datetime
from estimation.errors import InputError
from estimation.formats.time_scales import FIRST_YEAR, LAST_YEAR
from vlbihub.comparisons.results import View
from vlbihub.comparisons.sources import QUANTITIES

AVERAGES_MIN = {
    0: "None",
    10: "10 min",
    30: "30 min",
    60: "1 hour",
    180: "3 hours",
    720: "12 hours",
    1440: "1 day",
}


def check_year(time: datetime) -> None:
    if not FIRST_YEAR <= time.year <= LAST_YEAR:
        raise forms.ValidationError(f"The year must lie between {FIRST_YEAR} and {LAST_YEAR}.")


def _time_field(label: str, required: bool) -> forms.DateTimeField:
    widget = forms.DateTimeInput({"type": "datetime-local"})
    return forms.DateTimeField(label=label, required=required, validators=[check_year], widget=widget)


class ViewForm(forms.Form):
    """The parameters of a comparison's address."""

    station = forms.CharField(required=False)
    quantity = forms.ChoiceField(choices=QUANTITIES, required=False)
    reference = forms.CharField(required=False)
    series = forms.CharField(required=False)
    average_min = forms.FloatField(required=False, min_value=0, max_value=1e5)
    max_gap_min = forms.FloatField(required=False, min_value=0, max_value=1e6)

    def __init__(self, query: QueryDict) -> None:
        super().__init__(query)
        self.fields |= {name: _time_field(name, required=False) for name in ("from", "to")}
        self.is_valid()

    def view(self, strict: bool = False) -> View:
        """A page passes over what it cannot read, so that an old address still opens. The API is strict."""
        given = self.cleaned_data
        start, end = (from_datetime(given[name]) if given.get(name) else None for name in ("from", "to"))
        if start and end and start >= end:
            start = end = None
            self.add_error("to", "It must be later than `from`.")
        if strict and self.errors:
            raise InputError(" ".join(f"{name}: {errors[0]}" for name, errors in self.errors.items()))
        max_gap_min = given.get("max_gap_min")
        return View(
            station=given.get("station", ""),
            quantity=given.get("quantity") or "zwd_mm",
            reference=given.get("reference", ""),
            series=tuple(filter(None, given.get("series", "").split(","))),
            start=start,
            end=end,
            max_gap_s=None if max_gap_min is None else 60 * max_gap_min,
        )

    @property
    def average_s(self) -> float:
        return 60 * float(self.cleaned_data.get("average_min") or 0)


class SpanForm(forms.Form):
    start = _time_field("From (UTC)", required=True)
    end = _time_field("To (UTC)", required=True)
    title = forms.CharField(max_length=200, required=False, help_text="Empty takes the dates.")

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if "start" in given and "end" in given and given["start"] >= given["end"]:
            self.add_error("end", "The end must be later than the start.")
        return given
