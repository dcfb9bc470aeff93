from django.http import Http404, HttpResponse
from django.shortcuts import render

from vlbihub.core.pages import Request
from vlbihub.manual.rendering import FOLDER, rendered
from vlbihub.manual.topics import INDEX


def page(request: Request, name: str = INDEX) -> HttpResponse:
    if name not in {path.stem for path in FOLDER.glob("*.md")}:
        raise Http404
    return render(request, "manual/page.html", {"page": rendered(name), "is_index": name == INDEX})


def image(request: Request, name: str) -> HttpResponse:
    if not (path := {path.stem: path for path in FOLDER.glob("images/*.png")}.get(name)):
        raise Http404
    return HttpResponse(path.read_bytes(), content_type="image/png")
