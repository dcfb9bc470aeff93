from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from vlbihub.core.pages import Request
from vlbihub.demo.building import demo_project
from vlbihub.demo.joining import join_demonstration


@require_POST
def join(request: Request) -> HttpResponse:
    join_demonstration(demo_project(), request.user)
    return redirect("dashboard")
