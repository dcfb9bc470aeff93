"""Uploading sessions."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from estimation.formats.format import Destination
from estimation.formats.input_file import InputFile
from vlbihub.core.pages import Request
from vlbihub.core.upload_pages import dropzone_page
from vlbihub.core.uploads import Outcome, Upload
from vlbihub.projects.models import Project, Role
from vlbihub.sessions.importing import import_session
from vlbihub.sessions.models import Session


def receive_session(upload: Upload, file: InputFile) -> Outcome:
    """One from a watched folder is left for the nightly run to solve, with that run's settings."""
    session, is_new = import_session(
        upload.owner(), file.stream(), file.name, user=upload.user, solve=upload.user is not None
    )
    link = session.get_absolute_url()
    return Outcome(
        f"Session {session}{_as_a_version(session)}", link, is_new, session, template="sessions/outcome.html"
    )


def _as_a_version(session: Session) -> str:
    if session.later_version_id:
        return ", of which a later version is stored"
    return ", in place of an earlier version" if session.other_versions().exists() else ""


def upload(request: Request) -> HttpResponse:
    form = forms.Form(request.POST or None, initial={"project": request.GET.get("project")})
    # Not the demonstration: anyone can join it, and all that it holds is marked as simulated.
    projects = Project.objects.filter(is_demo=False)
    choices = projects.visible_to(request.user, Role.ANALYST)
    form.fields["project"] = forms.ModelChoiceField(choices, empty_label=None)
    sent = None
    if request.method == "POST":
        chosen = request.POST.get("project", "")
        project = projects.get_for(request.user, chosen if chosen.isdecimal() else 0, Role.ANALYST)
        sent = Upload(project, request.user, Destination.SESSION)
    elif not choices.exists():
        messages.info(request, "Uploading needs the analyst role in a project. You can create your own.")
        return redirect("projects:list")
    return dropzone_page(request, "sessions/upload.html", form, sent)


def solving(request: Request, pk: int) -> HttpResponse:
    return render(request, "sessions/solving.html", {"session": Session.objects.get_for(request.user, pk)})
