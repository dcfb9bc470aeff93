"""Any two frames, ours or published, side by side."""

from django.contrib.auth.models import AnonymousUser
from django.http import HttpResponse
from django.shortcuts import render

from estimation.epochs import from_datetime
from estimation.errors import InputError
from estimation.frames.comparison import Comparison, compare_frames
from frontend.figures.frames import difference_map
from vlbihub.accounts.models import User
from vlbihub.core.forms import error_text
from vlbihub.core.pages import Request
from vlbihub.frames.catalogues import find_catalogue
from vlbihub.frames.forms import ComparisonForm
from vlbihub.frames.tables import comparison_facts


def compared(user: User | AnonymousUser, form: ComparisonForm) -> Comparison:
    if not form.is_valid():
        raise InputError(error_text(form))
    given = form.cleaned_data
    first, second = (find_catalogue(user, given[name]) for name in ("first", "second"))
    return compare_frames(
        first, second, given["stations"], epoch=given["epoch"] and from_datetime(given["epoch"])
    )


def compare(request: Request) -> HttpResponse:
    form = ComparisonForm(request.user, request.GET.dict())
    context: dict[str, object] = {"form": form}
    try:
        comparison = compared(request.user, form)
        context |= {"facts": comparison_facts(comparison), "map": difference_map(comparison)}
    except InputError as error:
        context["error"] = "" if form.errors else str(error)
    return render(request, "frames/compare.html", context)
