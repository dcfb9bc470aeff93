from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from vlbihub.core.pages import Request
from vlbihub.demo.building import demo_project
from vlbihub.projects.models import Role


@require_POST
def join(request: Request) -> HttpResponse:
    """Anyone with an account may."""
    project = demo_project()
    role = Role.OWNER if request.user.is_superuser else Role.ANALYST
    project.memberships.get_or_create(user=request.user, defaults={"role": role})
    return redirect("dashboard")
