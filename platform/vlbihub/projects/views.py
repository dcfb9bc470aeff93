from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from estimation.errors import InputError
from vlbihub.core.forms import error_text
from vlbihub.core.pages import Request
from vlbihub.projects import members
from vlbihub.projects.forms import MemberForm, ProjectForm
from vlbihub.projects.models import Project, Role
from vlbihub.projects.places import PROJECT_PAGE


def project_list(request: Request) -> HttpResponse:
    memberships = request.user.memberships.select_related("project").order_by("project")
    context = {
        "memberships": memberships.annotate(n_sessions=Count("project__sessions")),
        "in_demo": memberships.filter(project__is_demo=True).exists(),
    }
    return render(request, "projects/list.html", context)


def detail(request: Request, pk: int) -> HttpResponse:
    project = Project.objects.get_for(request.user, pk)
    context = {
        "project": project,
        "n_sessions": project.sessions.count(),
        "memberships": project.memberships.select_related("user").order_by("user__username"),
        "roles": Role.values,
        "member_form": MemberForm(),
        "is_owner": project.allows(request.user, Role.OWNER),
        "may_edit": project.allows(request.user, Role.ANALYST),
        "panels": PROJECT_PAGE.render(request, project),
    }
    return render(request, "projects/detail.html", context)


def create(request: Request) -> HttpResponse:
    form = ProjectForm(request.POST or None)
    if form.is_valid():
        return redirect(Project.create_for(request.user, **form.cleaned_data))
    return render(request, "projects/form.html", {"form": form})


def edit(request: Request, pk: int) -> HttpResponse:
    form = ProjectForm(request.POST or None, instance=Project.objects.get_for(request.user, pk, Role.OWNER))
    if form.is_valid():
        return redirect(form.save())
    return render(request, "projects/form.html", {"form": form})


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    project = Project.objects.get_for(request.user, pk, Role.OWNER)
    if request.POST.get("confirmation", "").strip().replace("’", "'") != project.name.replace("’", "'"):
        messages.error(request, "That is not the project’s name, so nothing was deleted.")
        return redirect("projects:edit", pk)
    project.delete()
    messages.success(request, f"{project.name} is deleted.")
    return redirect("projects:list")


@require_POST
def set_role(request: Request, pk: int) -> HttpResponse:
    project = Project.objects.get_for(request.user, pk, Role.OWNER)
    form = MemberForm(request.POST)
    try:
        if not form.is_valid():
            raise InputError(error_text(form))
        user, role = form.cleaned_data["user"], Role(form.cleaned_data["role"])
        members.set_role(project, user, role)
        messages.success(request, f"{user} now has the {role} role.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect(project)


@require_POST
def remove_member(request: Request, pk: int, user_pk: int) -> HttpResponse:
    leaving = user_pk == request.user.pk
    project = Project.objects.get_for(request.user, pk, Role.VIEWER if leaving else Role.OWNER)
    try:
        members.set_role(project, get_object_or_404(project.members, pk=user_pk), None)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(project)
    return redirect("projects:list" if leaving else project)
