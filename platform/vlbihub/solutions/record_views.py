"""Pages on which solution holds: adoption, two solutions side by side, and the effect of a reference file."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from estimation.errors import InputError
from vlbihub.core.pages import Request, redirect_back
from vlbihub.projects.models import Role
from vlbihub.reference.models import StoredFile
from vlbihub.sessions.models import Session
from vlbihub.solutions import adopting
from vlbihub.solutions.affected import effect_of
from vlbihub.solutions.differences import differences
from vlbihub.solutions.models import Solution
from vlbihub.solutions.renewing import solve_sessions


@require_POST
def adopt(request: Request, pk: int) -> HttpResponse:
    solution = Solution.objects.get_for(request.user, pk, Role.ANALYST)
    try:
        adopting.adopt(solution, request.user, request.POST.get("reason", ""))
        messages.success(request, f"Solution {pk} is the solution of record of {solution.session}.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect_back(request, solution.get_absolute_url())


@require_POST
def withdraw(request: Request, session_pk: int) -> HttpResponse:
    session = Session.objects.get_for(request.user, session_pk, Role.ANALYST)
    try:
        adopting.withdraw(session, request.user)
        messages.success(request, f"{session} has no solution of record any more.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect(session)


def side_by_side(request: Request, pk: int) -> HttpResponse:
    """Against the solution that `old` names; by default the one of record, or else the one before."""
    solutions = Solution.objects.select_related("job", "session__project", "created_by", "freshness")
    new = solutions.get_for(request.user, pk)
    others = list(new.siblings().done().defer("job__log"))
    named = request.GET.get("old", "")
    old = solutions.get_for(request.user, named) if named.isdecimal() else _usual_other(new, others)
    context: dict[str, object] = {
        "old": old,
        "new": new,
        "pair": [old, new],
        "others": others if old is None or old in others else [old, *others],
        "may_edit": new.project.allows(request.user, Role.ANALYST),
        "navigation_path": reverse("sessions:list"),
    }
    if old and old.session_id == new.session_id:
        context["overlay_url"] = f"{new.get_absolute_url()}?with={old.pk}"
    try:
        context["found"] = old and differences(old, new)
    except InputError as error:
        context["error"] = str(error)
    return render(request, "solutions/side_by_side.html", context)


def _usual_other(new: Solution, others: list[Solution]) -> Solution | None:
    return new.siblings().of_record().first() or max(
        others, key=lambda old: (old.estimator == new.estimator, old.pk < new.pk, old.pk), default=None
    )


def affected(request: Request, pk: int) -> HttpResponse:
    """A line for the pages of a reference file. Posting solves the sessions."""
    file = StoredFile.objects.defer("stations").get_for(request.user, pk)
    effect = effect_of(file, request.user)
    jobs = solve_sessions(effect.to_solve, request.user) if request.method == "POST" else []
    context = {
        "file": file,
        "effect": effect,
        "n_to_solve": 0 if jobs else effect.to_solve.count(),
        "jobs": jobs,
    }
    return render(request, "solutions/affected.html", context)
