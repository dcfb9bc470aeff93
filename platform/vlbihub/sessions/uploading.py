"""The upload page. Its script posts one file at a time; without scripts, the form posts them all."""

from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse
from django.shortcuts import redirect, render

from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.core.pages import Request
from vlbihub.projects.models import Project, Role
from vlbihub.sessions.importing import import_session
from vlbihub.sessions.models import Session


@dataclass(frozen=True)
class Outcome:
    file_name: str
    error: str = ""
    session: Session | None = None
    is_new: bool = False
    solutions: list[Any] = field(default_factory=list)

    @property
    def cause(self) -> str:
        return self.error.removeprefix(f"{self.file_name}: ")


def upload(request: Request) -> HttpResponse:
    form = forms.Form(request.POST or None, initial={"project": request.GET.get("project")})
    # Not the demonstration: anyone can join it, and all that it holds is marked as simulated.
    projects = Project.objects.filter(is_demo=False)
    choices = projects.visible_to(request.user, Role.ANALYST)
    form.fields["project"] = forms.ModelChoiceField(choices, empty_label=None)
    outcomes = []
    if request.method == "POST":
        chosen = request.POST.get("project", "")
        project = projects.get_for(request.user, chosen if chosen.isdecimal() else 0, Role.ANALYST)
        outcomes = [_take(project, file, request.user) for file in request.FILES.getlist("file")]
        if request.htmx:
            return render(request, "sessions/outcomes.html", {"outcomes": outcomes})
    elif not choices.exists():
        messages.info(request, "Uploading needs the analyst role in a project. You can create your own.")
        return redirect("projects:list")
    context = {"form": form, "outcomes": outcomes, "limit_bytes": settings.MAX_UPLOAD_BYTES}
    return render(request, "sessions/upload.html", context)


def solving(request: Request, pk: int) -> HttpResponse:
    session = Session.objects.get_for(request.user, pk)
    return render(request, "sessions/solving.html", {"session": session, "solutions": _newest(session)})


def _take(project: Project, file: "UploadedFile[bytes]", user: User) -> Outcome:
    name = file.name or "upload"
    try:
        session, is_new = import_session(project, file.read(), name, user=user)
    except InputError as error:
        return Outcome(name, error=str(error))
    return Outcome(name, session=session, is_new=is_new, solutions=_newest(session))


def _newest(session: Session) -> list[Any]:
    return list(session.solutions.select_related("job")[:2])
