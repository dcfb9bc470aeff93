from dataclasses import asdict
from typing import Any

from rest_framework import serializers

from vlbihub.reviews.models import (
    DECISIONS,
    MAX_TEXT_LENGTH,
    Assignment,
    Comment,
    Event,
    Invitation,
    Notification,
    Review,
    Verdict,
)
from vlbihub.reviews.shown import changes_since


def _user_name(field: str) -> serializers.CharField:
    return serializers.CharField(source=f"{field}.username", read_only=True, allow_null=True)


class ReviewerSerializer(serializers.ModelSerializer[Assignment]):
    name = _user_name("user")

    class Meta:
        model = Assignment
        fields = ["name", "is_due"]


class CommentSerializer(serializers.ModelSerializer[Comment]):
    author = _user_name("author")
    reply_to = serializers.IntegerField(source="thread_id", required=False, allow_null=True)

    class Meta:
        model = Comment
        exclude = ["review", "thread"]
        read_only_fields = ["is_resolved"]


class VerdictSerializer(serializers.ModelSerializer[Verdict]):
    author = _user_name("author")
    is_outdated = serializers.BooleanField()
    changes = serializers.SerializerMethodField(help_text="For an outdated verdict that is not withdrawn.")

    class Meta:
        model = Verdict
        exclude = ["review", "subject"]

    def get_changes(self, verdict: Verdict) -> list[dict[str, Any]]:
        if verdict.is_withdrawn or not verdict.is_outdated:
            return []
        return [asdict(change) for change in changes_since(verdict.reviewed, verdict.review.comparison)]


class EventSerializer(serializers.ModelSerializer[Event]):
    actor = _user_name("actor")

    class Meta:
        model = Event
        exclude = ["id", "review"]


class ReviewSummarySerializer(serializers.ModelSerializer[Review]):
    id = serializers.IntegerField(source="pk", help_text="The comparison's id.")
    name = serializers.CharField(source="comparison")
    reviewers = ReviewerSerializer(source="assignments", many=True)

    class Meta:
        model = Review
        fields = ["id", "name", "state", "reviewers"]


class ReviewSerializer(ReviewSummarySerializer):
    comments = CommentSerializer(many=True)
    verdicts = VerdictSerializer(many=True)
    history = EventSerializer(source="events", many=True)

    class Meta:
        model = Review
        fields = [*ReviewSummarySerializer.Meta.fields, "fingerprint", "comments", "verdicts", "history"]


class ReviewersSerializer(serializers.Serializer[Any]):
    reviewers = serializers.ListField(child=serializers.CharField(), help_text="User names of members.")


class WordingSerializer(serializers.Serializer[Any]):
    text = serializers.CharField(max_length=MAX_TEXT_LENGTH)


class ResolutionSerializer(serializers.Serializer[Any]):
    comment = serializers.IntegerField()
    resolved = serializers.BooleanField(default=True)


class NewVerdictSerializer(serializers.Serializer[Any]):
    decision = serializers.ChoiceField(DECISIONS)
    fingerprint = serializers.CharField(help_text="The review's, when you looked at the comparison.")
    text = serializers.CharField(max_length=MAX_TEXT_LENGTH, allow_blank=True, default="")


class NotificationSerializer(serializers.ModelSerializer[Notification]):
    class Meta:
        model = Notification
        fields = ["id", "project", "text", "quotation", "link", "is_read", "created_at"]


class InvitationSerializer(serializers.ModelSerializer[Invitation]):
    project = serializers.IntegerField(source="project_id", required=False)
    link = serializers.CharField(read_only=True, help_text="Only in the answer that creates it.")

    class Meta:
        model = Invitation
        fields = ["id", "project", "role", "note", "expires_at", "link"]
        read_only_fields = ["expires_at"]
