from datetime import datetime, timedelta
from typing import Self
from urllib.parse import urlencode

from django.db import models
from django.utils import timezone

from vlbihub.accounts.models import User
from vlbihub.comparisons.models import Comparison
from vlbihub.projects.models import InProject, Membership, Project, Role

MAX_TEXT_LENGTH = 10_000


class State(models.TextChoices):
    OPEN = "open", "open"
    APPROVED = "approved", "approved"
    CHANGES_REQUESTED = "changes_requested", "changes requested"


DECISIONS = [choice for choice in State.choices if choice[0] != State.OPEN]
_TONES = {"open": "info", "approved": "good", "changes_requested": "bad"}


class ReviewQuerySet(InProject["Review"]):
    project_path = "comparison__project"

    def waiting_for(self, user: User) -> Self:
        """The user owes a verdict, or asked for the review and was asked for changes."""
        owes_verdict = models.Q(pk__in=Assignment.objects.filter(user=user, is_due=True).values("review"))
        return self.visible_to(user).filter(
            owes_verdict | models.Q(requested_by=user, state=State.CHANGES_REQUESTED)
        )


class Review(models.Model):
    """Made when somebody first acts on a comparison, whose id it shares. Only `workflow` changes it."""

    comparison = models.OneToOneField(Comparison, models.CASCADE, primary_key=True, related_name="review")
    state = models.CharField(max_length=20, choices=State, default=State.OPEN)
    fingerprint = models.CharField(
        max_length=64, help_text="Of what the comparison showed when last checked."
    )
    requested_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    updated_at = models.DateTimeField(auto_now=True)

    objects = ReviewQuerySet.as_manager()

    class Meta:
        ordering = ["-updated_at"]

    def __str__(self) -> str:
        return str(self.comparison)

    def get_absolute_url(self) -> str:
        return f"{self.comparison.get_absolute_url()}#review"

    @property
    def project(self) -> Project:
        return self.comparison.project

    @property
    def tone(self) -> str:
        return _TONES[self.state]


class Assignment(models.Model):
    review = models.ForeignKey(Review, models.CASCADE, related_name="assignments")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    is_due = models.BooleanField(default=True, help_text="The reviewer has no verdict that stands.")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["review", "user"], name="one_assignment_per_reviewer")]

    def __str__(self) -> str:
        return str(self.user)


class Verdict(models.Model):
    review = models.ForeignKey(Review, models.CASCADE, related_name="verdicts")
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    decision = models.CharField(max_length=20, choices=DECISIONS)
    text = models.TextField(blank=True, max_length=MAX_TEXT_LENGTH)
    reviewed = models.JSONField(help_text="The exact solutions and external series that were shown.")
    fingerprint = models.CharField(max_length=64)
    subject = models.CharField(max_length=64, blank=True, help_text="The comparison's, at the time.")
    is_withdrawn = models.BooleanField(default=False, help_text="By its author's next, or by reopening.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.author}: {self.get_decision_display()}"

    @property
    def is_outdated(self) -> bool:
        return self.fingerprint != self.review.fingerprint

    @property
    def tone(self) -> str:
        return "" if self.is_outdated else _TONES[self.decision]


class Comment(models.Model):
    """The first comment of a thread holds its pin and whether it is resolved."""

    review = models.ForeignKey(Review, models.CASCADE, related_name="comments")
    thread = models.ForeignKey("self", models.CASCADE, null=True, related_name="replies")
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    text = models.TextField(max_length=MAX_TEXT_LENGTH)
    station = models.CharField(max_length=100, blank=True)
    start = models.DateTimeField(null=True, blank=True)
    end = models.DateTimeField(null=True, blank=True)
    is_resolved = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)
    edited_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Comment {self.pk}"

    def get_absolute_url(self) -> str:
        return f"{self.view_url}#comment-{self.pk}"

    @property
    def view_url(self) -> str:
        """The comparison, showing what the thread is pinned to."""
        pinned = self.thread or self
        view = {"station": pinned.station} if pinned.station else {}
        if pinned.start and pinned.end:
            view |= {"from": f"{pinned.start:%Y-%m-%dT%H:%M:%S}", "to": f"{pinned.end:%Y-%m-%dT%H:%M:%S}"}
        query = f"?{urlencode(view)}" if view else ""
        return f"{self.review.comparison.get_absolute_url()}{query}"


class EventKind(models.TextChoices):
    REVIEWERS = "reviewers"
    COMMENT = "comment"
    THREAD = "thread"
    VERDICT = "verdict"
    REOPENED = "reopened"
    CHANGED = "changed"
    OUTDATED = "outdated"
    STATE = "state"


class Event(models.Model):
    """A line of a review's history. It is never changed or deleted."""

    review = models.ForeignKey(Review, models.CASCADE, related_name="events")
    kind = models.CharField(max_length=10, choices=EventKind)
    actor = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    text = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text


class NotificationQuerySet(InProject["Notification"]):
    def of(self, user: User) -> Self:
        """Whoever leaves a project loses its notifications too."""
        return self.visible_to(user).filter(user=user)


class Notification(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    text = models.TextField()
    quotation = models.TextField(blank=True)
    link = models.TextField()
    is_read = models.BooleanField(default=False)
    mail_due_at = models.DateTimeField(
        null=True, db_index=True, help_text="Set while a mail is still to go out."
    )
    created_at = models.DateTimeField(auto_now_add=True)

    objects = NotificationQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.text


INVITATION_DAYS = 14


def invitation_expiry() -> datetime:
    return timezone.now() + timedelta(days=INVITATION_DAYS)


class InvitationQuerySet(InProject["Invitation"]):
    def valid(self) -> Self:
        """A link lapses with time, and when whoever made it is no longer an owner."""
        still_owner = Membership.objects.filter(
            project=models.OuterRef("project"), user=models.OuterRef("created_by"), role=Role.OWNER
        )
        return self.filter(models.Exists(still_owner), expires_at__gt=timezone.now())


class Invitation(models.Model):
    """A link that lets one person in. Only its digest is kept; using or revoking it deletes the row."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="invitations")
    role = models.CharField(max_length=10, choices=Role, default=Role.ANALYST)
    note = models.CharField("Who is it for?", max_length=100, blank=True)
    digest = models.CharField(max_length=64, unique=True)
    created_by = models.ForeignKey(User, models.CASCADE, related_name="+")
    expires_at = models.DateTimeField(default=invitation_expiry)

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Invitation to {self.project}"
