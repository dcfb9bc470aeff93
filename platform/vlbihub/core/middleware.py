"""What holds for every request."""

import re
from collections.abc import Callable
from typing import Any
from urllib.parse import unquote

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.middleware.gzip import GZipMiddleware
from django.shortcuts import resolve_url
from django_htmx.http import HttpResponseClientRedirect

from vlbihub.core.network import client_address

Handler = Callable[[HttpRequest], HttpResponse]

_ENDLESS_NUMBER = re.compile(r"\d{640}")
"""Python may refuse to make an integer of this many digits."""
_ENVELOPE_BYTES = 2**16
"""Room for a form's other fields, so that a file of exactly the limit passes."""
# plotly.js styles its figures inline, and exports images through data: and blob: addresses.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def content_security_policy(get_response: Handler) -> Handler:
    def add_policy(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers["Content-Security-Policy"] = _POLICY
        return response

    return add_policy


def refuse_oversized(get_response: Handler) -> Handler:
    """Answers from the address and the declared length, before any of the body is read."""

    def check_length(request: HttpRequest) -> HttpResponse:
        if _ENDLESS_NUMBER.search(unquote(request.get_full_path())):
            return JsonResponse({"detail": "Nothing has so long a number."}, status=404)
        length = request.META.get("CONTENT_LENGTH") or ""
        if length.isdecimal() and (
            len(length) > 20 or int(length) > settings.MAX_UPLOAD_BYTES + _ENVELOPE_BYTES
        ):
            detail = f"The upload is larger than this site's limit of {settings.MAX_UPLOAD_BYTES >> 20} MB."
            return JsonResponse({"detail": detail}, status=413)
        return get_response(request)

    return check_length


class Compression(GZipMiddleware):
    """For text that crosses a network. A page with a secret is `never_cache`, and is left alone (BREACH)."""

    def process_request(self, request: HttpRequest) -> None:
        # Compression makes an ETag weak, and WhiteNoise knows only the strong one.
        if known := request.META.get("HTTP_IF_NONE_MATCH"):
            request.META["HTTP_IF_NONE_MATCH"] = known.removeprefix("W/")

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        is_worth_it = (
            response.status_code == 200
            and response.get("Content-Type", "").startswith(("text/", "application/json"))
            and client_address(request) not in ("127.0.0.1", "::1")
        )
        if is_worth_it and "no-store" not in response.get("Cache-Control", ""):
            return super().process_response(request, response)
        return response


class LoginRequired(LoginRequiredMiddleware):
    """Sends the whole window to the log-in page, also when only a part of a page was asked for."""

    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        if request.headers.get("HX-Request"):
            return HttpResponseClientRedirect(resolve_url(settings.LOGIN_URL))
        return super().handle_no_permission(request, view_func)
