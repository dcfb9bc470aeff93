from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from vlbihub.core.pages import Request, paginate
from vlbihub.projects.models import Project, Role
from vlbihub.retention.models import Retention
from vlbihub.retention.pruning import preview, set_retention
from vlbihub.solutions.models import Solution


class RetentionForm(forms.ModelForm[Retention]):
    class Meta:
        model = Retention
        fields = ["keep_days"]


def project_page(request: Request, pk: int) -> HttpResponse:
    """The address holds the number of days to preview. Only the preview's own button saves it."""
    project = Project.objects.get_for(request.user, pk, Role.OWNER)
    rule = Retention.of(project)
    sent = request.POST if request.method == "POST" else request.GET
    form = RetentionForm(sent if "keep_days" in sent else {"keep_days": rule.keep_days})
    context: dict[str, object] = {"project": project, "rule": rule, "form": form}
    if form.is_valid():
        keep_days = form.cleaned_data["keep_days"]
        if request.method == "POST":
            set_retention(project, keep_days)
            messages.success(request, "The rule is saved.")
            return redirect(rule)
        found = preview(project, keep_days)
        due = Solution.objects.filter(pk__in=found.due).select_related("session")
        context |= {"keep_days": keep_days, "preview": found, "page": paginate(request, due)}
    return render(request, "retention/project.html", context)
