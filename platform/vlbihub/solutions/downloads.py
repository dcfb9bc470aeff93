"""A solution's output files, for pages and the API alike."""

from django.http import Http404, HttpResponse
from estimation.products.standard import STANDARD_FILES

from estimation.products.outputs import OUTPUT_FILES
from vlbihub.core.pages import download
from vlbihub.solutions.models import Solution

FILES = {**OUTPUT_FILES, **STANDARD_FILES}


def file_response(solution: Solution, name: str) -> HttpResponse:
    if name not in FILES:
        raise Http404(f"There is no file {name}; choose one of {', '.join(FILES)}.")
    return download(FILES[name](solution.result()), f"{solution.session.name}-{solution.estimator}-{name}")
