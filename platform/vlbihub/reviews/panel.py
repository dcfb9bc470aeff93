"""The review on a comparison's page. Every action answers with the whole panel."""

from collections.abc import Callable
from functools import partial

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from estimation.errors import InputError
from vlbihub.comparisons.models import Comparison
from vlbihub.comparisons.views import with_badges
from vlbihub.core.pages import Request
from vlbihub.projects.models import Role
from vlbihub.reviews import workflow
from vlbihub.reviews.forms import CommentForm, ResolveForm, ReviewersForm, TextForm, VerdictForm
from vlbihub.reviews.models import Notification, Verdict
from vlbihub.reviews.shown import changes_since


def show(request: Request, pk: int) -> HttpResponse:
    comparison = Comparison.objects.get_for(request.user, pk)
    Notification.objects.of(request.user).filter(link__startswith=comparison.get_absolute_url()).update(
        is_read=True
    )
    return _panel(request, comparison)


@require_POST
def comment(request: Request, pk: int) -> HttpResponse:
    return _act(request, pk, lambda _: CommentForm(request.POST), workflow.comment)


@require_POST
def edit_comment(request: Request, pk: int, comment_pk: int) -> HttpResponse:
    action = partial(workflow.edit_comment, comment_id=comment_pk)
    return _act(request, pk, lambda _: TextForm(request.POST), action)


@require_POST
def resolve(request: Request, pk: int) -> HttpResponse:
    return _act(request, pk, lambda _: ResolveForm(request.POST), workflow.resolve)


@require_POST
def decide(request: Request, pk: int) -> HttpResponse:
    return _act(request, pk, lambda _: VerdictForm(request.POST), workflow.decide)


@require_POST
def assign(request: Request, pk: int) -> HttpResponse:
    return _act(request, pk, lambda row: ReviewersForm(row.project, request.POST), workflow.assign)


@require_POST
def reopen(request: Request, pk: int) -> HttpResponse:
    return _act(request, pk, lambda _: forms.Form(request.POST), workflow.reopen)


def changes(request: Request, pk: int, verdict_pk: int) -> HttpResponse:
    comparison = Comparison.objects.get_for(request.user, pk)
    verdict = get_object_or_404(Verdict, review=comparison.pk, pk=verdict_pk)
    return render(request, "reviews/changes.html", {"changes": changes_since(verdict.reviewed, comparison)})


def _act(
    request: Request,
    pk: int,
    form_for: Callable[[Comparison], forms.Form],
    action: Callable[..., object],
) -> HttpResponse:
    """What was refused comes back with its cause. The browser keeps what the user had typed."""
    comparison = Comparison.objects.get_for(request.user, pk)
    form = form_for(comparison)
    try:
        if not form.is_valid():
            raise InputError(" ".join(str(errors[0]) for errors in form.errors.values()))
        action(comparison, request.user, **form.cleaned_data)
    except InputError as error:
        is_about_verdicts = action in (workflow.decide, workflow.assign, workflow.reopen)
        return _panel(request, comparison, {"error": str(error), "is_about_verdicts": is_about_verdicts})
    return _panel(request, comparison)


def _panel(
    request: Request, comparison: Comparison, refusal: dict[str, object] | None = None
) -> HttpResponse:
    review = workflow.catch_up(comparison)
    members = list(comparison.project.members.order_by("username"))
    context = {
        "comparison": comparison,
        "review": review,
        "badges": with_badges([comparison])[0][1] if request.method == "POST" else [],
        # The figures are as old as the page, however often this panel is drawn.
        "seen": request.POST.get("fingerprint", review.fingerprint),
        "threads": review.comments.filter(thread=None)
        .select_related("author")
        .prefetch_related("replies__author"),
        "verdicts": review.verdicts.filter(is_withdrawn=False).select_related("author"),
        "assignments": review.assignments.select_related("user"),
        "reviewer_ids": set(review.assignments.values_list("user", flat=True)),
        "events": review.events.reverse(),
        "members": members,
        "member_names": [member.username for member in members],
        "stations": comparison.stations,
        "may_take_part": workflow.may_take_part(request.user, comparison),
        "is_analyst": comparison.project.allows(request.user, Role.ANALYST),
        "is_owner": comparison.project.allows(request.user, Role.OWNER),
    }
    return render(request, "reviews/review.html", context | (refusal or {}))
