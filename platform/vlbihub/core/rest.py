"""What all API routes share."""

from collections.abc import Iterable
from typing import Any

from rest_framework.exceptions import ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from estimation.errors import InputError


class AnyAccept(DefaultContentNegotiation):
    """A route has one format, so a client that asks a download for `text/csv` is not turned away."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        offered = list(renderers)
        if len(offered) > 1:
            return super().select_renderer(request, offered, format_suffix)
        return offered[0], offered[0].media_type


def validated(serializer: type[Serializer[Any]], request: Request) -> dict[str, Any]:
    """The request's body, or else status 400."""
    asked = serializer(data=request.data)
    asked.is_valid(raise_exception=True)
    return dict(asked.validated_data)


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Bad input is status 400 with its cause in `detail`."""
    # The views read their settings, and with them this module, on import.
    from rest_framework.views import exception_handler

    return exception_handler(ParseError(str(error)) if isinstance(error, InputError) else error, context)
