"""The analysts' own comments on a session, which go into the report of each of its solutions."""

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.views.decorators.http import require_POST

from vlbihub.accounts.models import User
from vlbihub.core.forms import error_text
from vlbihub.core.pages import Request, redirect_back
from vlbihub.projects.models import Role
from vlbihub.sessions.models import ReportComment, Session


class CommentForm(forms.ModelForm[ReportComment]):
    class Meta:
        model = ReportComment
        fields = ["text"]
        labels = {"text": "Add a comment"}
        widgets = {"text": forms.Textarea({"rows": 3})}


def remove(comment: ReportComment, user: User) -> None:
    if comment.author_id != user.pk and not comment.session.project.allows(user, Role.OWNER):
        raise PermissionDenied("Only its author or an owner of the project may remove a comment.")
    comment.delete()


@require_POST
def add(request: Request, pk: int) -> HttpResponse:
    session = Session.objects.get_for(request.user, pk, Role.ANALYST)
    form = CommentForm(request.POST, instance=ReportComment(session=session, author=request.user))
    if form.is_valid():
        form.save()
    else:
        messages.error(request, error_text(form))
    return redirect_back(request, session.get_absolute_url())


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    comment = ReportComment.objects.get_for(request.user, pk, Role.ANALYST)
    remove(comment, request.user)
    return redirect_back(request, comment.session.get_absolute_url())
