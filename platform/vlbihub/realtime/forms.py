from django import forms

from vlbihub.realtime.models import Stream

_DURATIONS = [(30, "in 30 seconds"), (120, "in 2 minutes"), (0, "at full speed")]


class ReplayForm(forms.Form):
    duration_s = forms.TypedChoiceField(label="Play the whole session", choices=_DURATIONS, coerce=int)


def view_form(stream: Stream) -> forms.Form:
    form = forms.Form()
    form.fields["quantity"] = forms.ChoiceField(
        label="Show", choices=[("zwd_mm", "Wet delays"), ("clock_ps", "Clocks")]
    )
    form.fields["station"] = forms.ChoiceField(
        choices=[("", "All"), *((name, name) for name in sorted(stream.station_names))], required=False
    )
    return form
