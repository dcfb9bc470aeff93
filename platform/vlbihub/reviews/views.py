"""The pages of their own: the list of reviews, notifications and invitations."""

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from vlbihub.accounts.forms import NewAccountForm
from vlbihub.accounts.models import User
from vlbihub.core.pages import Request, paginate
from vlbihub.projects.models import Project, Role
from vlbihub.reviews import invitations
from vlbihub.reviews.forms import InvitationForm
from vlbihub.reviews.models import Invitation, Notification, Review, ReviewQuerySet, State


def for_listing(reviews: ReviewQuerySet) -> ReviewQuerySet:
    unresolved = Count("comments", filter=Q(comments__thread=None, comments__is_resolved=False))
    rows = reviews.select_related("comparison__project").prefetch_related("assignments__user")
    return rows.annotate(n_unresolved=unresolved).order_by("-updated_at")


def review_list(request: Request) -> HttpResponse:
    reviews, state = Review.objects.visible_to(request.user), request.GET.get("state", "")
    context = {
        "waiting": for_listing(Review.objects.waiting_for(request.user)),
        "page": paginate(
            request, for_listing(reviews.filter(state=state) if state in State.values else reviews)
        ),
        "states": [("", "all"), *State.choices],
        "state": state,
    }
    return render(request, "reviews/list.html", context)


def notifications(request: Request) -> HttpResponse:
    own = Notification.objects.of(request.user)
    if request.method == "POST":
        own.update(is_read=True)
        return redirect("reviews:notifications")
    context = {"page": paginate(request, own), "any_unread": own.filter(is_read=False).exists()}
    return render(request, "reviews/notifications.html", context)


def open_notification(request: Request, pk: int) -> HttpResponse:
    notification = get_object_or_404(Notification.objects.of(request.user), pk=pk)
    Notification.objects.filter(pk=pk).update(is_read=True)
    return redirect(notification.link)


@require_POST
@never_cache
def invite(request: Request, project_pk: int) -> HttpResponse:
    project = Project.objects.get_for(request.user, project_pk, Role.OWNER)
    form = InvitationForm(request.POST, auto_id="invitation-%s")
    context: dict[str, object] = {
        "project": project,
        "form": form,
        "invitations": project.invitations.valid(),
    }
    if form.is_valid():
        _, path = invitations.invite(project, request.user, **form.cleaned_data)
        context |= {"form": InvitationForm(auto_id="invitation-%s"), "link": request.build_absolute_uri(path)}
    return render(request, "reviews/invitations.html", context)


@require_POST
def revoke(request: Request, pk: int) -> HttpResponse:
    invitation = Invitation.objects.get_for(request.user, pk, Role.OWNER)
    invitation.delete()
    messages.success(request, "The invitation is revoked.")
    return redirect(invitation.project)


@login_not_required
@never_cache
@transaction.atomic
def join(request: HttpRequest, secret: str) -> HttpResponse:
    """Opening the link uses nothing up, so that a mail program's preview does no harm."""
    invitation = invitations.invitations_with(secret).select_for_update().first()
    if invitation is None:
        return render(request, "reviews/join.html", status=404)
    form = NewAccountForm(request.POST or None)
    if not isinstance(request.user, User) and form.is_valid():
        login(request, form.save())
    if request.method == "POST" and isinstance(request.user, User):
        invitations.accept(invitation, request.user)
        return redirect(invitation.project)
    return render(request, "reviews/join.html", {"invitation": invitation, "form": form})
