from django.http import HttpResponse
from django.shortcuts import render

from vlbihub.core.pages import Request
from vlbihub.solutions.models import Solution


def detail(request: Request, pk: int) -> HttpResponse:
    return render(request, "base.html", {"solution": Solution.objects.get_for(request.user, pk)})
