"""Each app's `urls` module is served under /<app>/, and its `api` module under /api/."""

from importlib.util import find_spec
from typing import Any

from django.conf import settings
from django.urls import URLResolver, include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from vlbihub.core.views import bad_request, healthz
from vlbihub.dashboard import dashboard
from vlbihub.sessions import urls as sessions
from vlbihub.solutions.urls import session_urlpatterns

# The list of sessions shows their solutions, which the lower layer does not know.
_JOINED: dict[str, Any] = {
    "vlbihub.sessions.urls": ([*session_urlpatterns, *sessions.urlpatterns], "sessions")
}


def _included(module: str, route: str) -> list[URLResolver]:
    names = {app: f"vlbihub.{app}.{module}" for app in settings.SITE_APPS}
    found = {app: _JOINED.get(name, name) for app, name in names.items() if find_spec(name)}
    return [path(route.format(app=app), include(patterns)) for app, patterns in found.items()]


handler400 = bad_request
urlpatterns = [
    path("", dashboard, name="dashboard"),
    path("healthz", healthz, name="healthz"),
    path("api/schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("api/docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema"), name="api-docs"),
    *_included("api", "api/"),
    *_included("urls", "{app}/"),
]
