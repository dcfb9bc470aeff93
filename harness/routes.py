"""The tables of routes, one for each app, and requests made from them for the sample site.

A line has a route, the model whose first row is its `pk`, who may use each method, and values. Values fill
the route's parameters, and the rest its query or body. Who may use a route:

    anyone                  needs no account
    user                    any account, and shows nothing of others' projects
    viewer, analyst, owner  at least that role in the row's project
    holder                  only the user whose row it is
    administrator           of the site
    nobody                  its secret is wrong
"""

from dataclasses import dataclass
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import get_resolver, reverse
from rest_framework.test import APIClient

from harness.sample_site import PROJECT_NAME

_TABLES = Path(__file__).parents[1] / "tests" / "platform" / "server" / "routes"


@dataclass(frozen=True)
class Rule:
    route: str
    method: str
    who: str
    values: dict

    def __str__(self):
        return f"{self.method} {self.route}"

    def applies_to(self, rows):
        """An earlier release's backup has no row of a model that came later."""
        return not any("None" in text.format_map(rows) for text in self.values.values())

    def ask(self, client, rows, method=None):
        method = method or self.method
        values = {name: _value(text.format_map(rows)) for name, text in self.values.items()}
        parameters = {name: values.pop(name) for name in ROUTES[self.route].pattern.regex.groupindex}
        url = reverse(self.route, kwargs=parameters)
        if method == "GET":
            return client.get(url, {name: value for name, value in values.items() if isinstance(value, str)})
        return getattr(client, method.lower())(url, values, format="json" if [] in values.values() else None)


def _value(text):
    return {"": SimpleUploadedFile("upload.txt", b"nothing of use"), "[]": []}.get(text, text)


def _routes(patterns, namespace=""):
    for pattern in patterns:
        if hasattr(pattern, "url_patterns"):
            yield from _routes(
                pattern.url_patterns, f"{pattern.namespace}:" if pattern.namespace else namespace
            )
        else:
            yield f"{namespace}{pattern.name or pattern.pattern}", pattern


def _rules():
    for line in "".join(table.read_text() for table in sorted(_TABLES.glob("*.txt"))).splitlines():
        if line and not line.startswith("#"):
            route, row, *words = line.split()
            access = [word.split(":") for word in words if word[0].isupper()]
            values = dict(word.partition("=")[::2] for word in words if word[0].islower())
            values |= {} if row == "-" else {"pk": f"{{{row}}}"}
            for methods, who in access:
                is_plain_list = who == "user" and len(access) > 1
                given = {} if is_plain_list else values
                yield from (Rule(route, method, who, given) for method in methods.split(","))


ROUTES = dict(_routes(get_resolver().url_patterns))
RULES = list(_rules())


def sample_rows():
    """What the table's values refer to: above all the first row of each model, by the model's name."""
    models = {model.__name__: model for model in apps.get_models() if model.__module__.startswith("vlbihub")}
    rows = {
        name: model.objects.order_by("pk").values_list("pk", flat=True).first()
        for name, model in models.items()
    }
    holder = models["User"].objects.get(username="owner")
    return rows | {
        "holder": holder.pk,
        "Project": models["Project"].objects.get(name=PROJECT_NAME).pk,
        "Notification": models["Notification"].objects.filter(user=holder).earliest("pk").pk,
        "own_comment": models["Comment"].objects.filter(author=holder).earliest("pk").pk,
        "Study": models["Study"].objects.filter(kind="global").earliest("pk").pk,
        "continuous_study": models["Study"].objects.filter(kind="continuous").earliest("pk").pk,
        "Verdict": models["Verdict"].objects.filter(review=rows["Comparison"]).earliest("pk").pk,
        "loaded_station": models["StoredSeries"].objects.earliest("pk").station,
    }


def client_for(name):
    """Logged in as one of the sample site's users, unless the name is "anonymous"."""
    client = APIClient(raise_request_exception=False)
    if name != "anonymous":
        client.force_login(apps.get_model(settings.AUTH_USER_MODEL).objects.get(username=name))
    return client
