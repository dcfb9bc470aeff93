from django import forms

from vlbihub.editing.models import TARGETS, Edit, Kind
from vlbihub.sessions.models import Session

_OFFERED = {
    Kind.ADD_BREAK: "Add a clock break",
    Kind.EXCLUDE_STATION: "Exclude a station",
    Kind.EXCLUDE_BASELINE: "Exclude a baseline",
    Kind.EXCLUDE_SOURCE: "Exclude a source",
}


class EditForm(forms.ModelForm[Edit]):
    class Meta:
        model = Edit
        fields = ["kind", "observations", "station", "other_station", "source", "epoch", "note"]
        labels = {"epoch": "Epoch (UTC)", "other_station": "To station", "note": "Why (optional)"}
        widgets = {
            "kind": forms.HiddenInput,
            "epoch": forms.DateTimeInput(format="%Y-%m-%d %H:%M:%S"),
        }


def edit_forms(session: Session) -> dict[str, EditForm]:
    """By title, a form for each kind of edit that needs no plot."""
    stations = [(name, name) for name in session.stations]
    sources = [(name, name) for name, _ in session.network["sources"]]
    middle = (session.start + (session.end - session.start) / 2).replace(second=0, microsecond=0)
    initial = {"epoch": middle, "other_station": session.stations[-1]}
    by_title = {}
    for kind, title in _OFFERED.items():
        form = by_title[title] = EditForm(initial={"kind": kind, **initial}, auto_id=f"{kind}_%s")
        for name, choices in (("station", stations), ("other_station", stations), ("source", sources)):
            form.fields[name].widget = forms.Select(choices=choices)
        form.fields = {name: form.fields[name] for name in ("kind", *TARGETS[kind], "note")}
    return by_title
