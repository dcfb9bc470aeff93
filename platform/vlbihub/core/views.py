from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import DisallowedHost, RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views.decorators.cache import never_cache

_CAUSES: dict[type[Exception], str] = {
    DisallowedHost: "The site does not answer to this host name. VLBIHUB_URL sets its address.",
    TooManyFilesSent: f"The limit is {settings.DATA_UPLOAD_MAX_NUMBER_FILES:,} files in one request.",
    TooManyFieldsSent: f"The limit is {settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,} fields in one request.",
    RequestDataTooBig: f"The limit is {settings.DATA_UPLOAD_MAX_MEMORY_SIZE >> 20} MB, apart from files.",
}


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """For what Django refuses before any view has seen it."""
    cause = _CAUSES.get(type(exception), "The request is damaged or incomplete.")
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": cause}, status=400)
    return HttpResponse(render_to_string("400.html", {"cause": cause}), status=400)


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """Work is accepted once it is a row, so the database is all that the site needs to take it."""
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return JsonResponse({"status": "the database cannot be reached"}, status=503)
    return JsonResponse({"status": "ok"})
