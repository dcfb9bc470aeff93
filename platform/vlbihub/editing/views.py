from django.contrib import messages
from django.http import HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_POST

from estimation.errors import InputError
from vlbihub.core.forms import error_text
from vlbihub.core.pages import Request, redirect_back
from vlbihub.editing import recording
from vlbihub.editing.forms import EditForm
from vlbihub.editing.models import Edit
from vlbihub.projects.models import Role
from vlbihub.sessions.models import Session


@require_POST
def add(request: Request, session_pk: int) -> HttpResponse:
    session = Session.objects.get_for(request.user, session_pk, Role.ANALYST)
    form = EditForm(request.POST)
    try:
        if not form.is_valid():
            raise InputError(error_text(form))
        edit = recording.record(session, request.user, form.cleaned_data)
        messages.success(request, f"{edit}.", extra_tags=reverse("editing:undo", args=[edit.pk]))
    except InputError as error:
        messages.error(request, str(error))
    return redirect_back(request, session.get_absolute_url())


@require_POST
def undo(request: Request, pk: int) -> HttpResponse:
    edit = Edit.objects.get_for(request.user, pk, Role.ANALYST)
    recording.undo(edit, request.user)
    messages.success(request, f"Undone: {edit}.")
    return redirect_back(request, edit.session.get_absolute_url())
