"""Small things that most views need."""

import mimetypes
from typing import TYPE_CHECKING, Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme
from django_htmx.middleware import HtmxDetails

from frontend.plots import Figure, figure_json

if TYPE_CHECKING:
    from vlbihub.accounts.models import User

_ROWS_PER_PAGE = 50


class Request(HttpRequest):
    """A request that has passed the log-in check."""

    user: "User"
    htmx: HtmxDetails


def paginate(request: HttpRequest, rows: QuerySet[Any]) -> Page[Any]:
    return Paginator(rows, _ROWS_PER_PAGE).get_page(request.GET.get("page"))


def figure_response(figure: Figure) -> HttpResponse:
    return HttpResponse(figure_json(figure), content_type="application/json")


def download(content: str | bytes, file_name: str) -> HttpResponse:
    """An attachment. The name may hold a user's text."""
    safe_name = "".join(c if c.isprintable() and c not in '/\\"' else "_" for c in file_name)
    if isinstance(content, bytes):
        content_type = "application/octet-stream"
    else:
        guess = mimetypes.guess_type(safe_name)[0]
        content_type = (
            f"{guess if guess in ('text/csv', 'application/json') else 'text/plain'}; charset=utf-8"
        )
    headers = {"Content-Disposition": content_disposition_header(True, safe_name)}
    return HttpResponse(content, content_type=content_type, headers=headers)


def redirect_back(request: HttpRequest, fallback: str) -> HttpResponse:
    """To the page of this site that the form names as `next`."""
    target = request.POST.get("next", "")
    return HttpResponseRedirect(target if url_has_allowed_host_and_scheme(target, None) else fallback)
