"""A solution's output files, for pages and the API alike."""

from django.http import Http404, HttpResponse

from estimation.products.outputs import OUTPUT_FILES
from vlbihub.core.pages import download
from vlbihub.solutions.models import Solution


def file_response(solution: Solution, name: str) -> HttpResponse:
    if name not in OUTPUT_FILES:
        raise Http404(f"There is no file {name}; choose one of {', '.join(OUTPUT_FILES)}.")
    text = OUTPUT_FILES[name](solution.result())
    return download(text, f"{solution.session.name}-{solution.estimator}-{name}")
