"""Each app's `urls` module is served under /<app>/, and its `api` module under /api/."""

from importlib.util import find_spec

from django.conf import settings
from django.urls import URLResolver, include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from vlbihub.core.views import bad_request, healthz
from vlbihub.dashboard import dashboard


def _included(module: str, route: str) -> list[URLResolver]:
    names = {app: f"vlbihub.{app}.{module}" for app in settings.SITE_APPS}
    return [path(route.format(app=app), include(name)) for app, name in names.items() if find_spec(name)]


handler400 = bad_request
urlpatterns = [
    path("", dashboard, name="dashboard"),
    path("healthz", healthz, name="healthz"),
    path("api/schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("api/docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema"), name="api-docs"),
    *_included("api", "api/"),
    *_included("urls", "{app}/"),
]
