from django import forms

from vlbihub.fetching.models import Subscription


class SubscriptionForm(forms.ModelForm[Subscription]):
    class Meta:
        model = Subscription
        fields = ["earth_orientation", "weather_model", "loading"]
