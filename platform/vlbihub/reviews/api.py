from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.serializers import BaseSerializer

from estimation.errors import InputError
from vlbihub.comparisons.models import Comparison
from vlbihub.projects.choosing import project_for
from vlbihub.projects.models import InProject, Role
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.reviews import invitations, serializers, workflow
from vlbihub.reviews.models import Invitation, Notification, Review


def _given(serializer: type[BaseSerializer[Any]], request: Request) -> dict[str, Any]:
    wish = serializer(data=request.data)
    wish.is_valid(raise_exception=True)
    return dict(wish.validated_data)


class Reviews(ProjectViewSet[Review]):
    """The review of a comparison, under the comparison's id."""

    queryset = Review.objects.select_related("comparison").prefetch_related("assignments__user")
    serializer_class = serializers.ReviewSerializer
    filterset_fields = ["state"]

    @extend_schema(
        parameters=[OpenApiParameter("waiting", bool, description="Only those that wait for you.")],
        responses=serializers.ReviewSummarySerializer(many=True),
    )
    def list(self, request: Request) -> Response:
        """The reviews that somebody has acted on."""
        reviews: QuerySet[Review] = self.filter_queryset(self.get_queryset())
        if request.query_params.get("waiting", "").lower() in ("true", "1"):
            reviews = reviews.filter(pk__in=Review.objects.waiting_for(self.user))
        page = self.paginate_queryset(reviews)
        return self.get_paginated_response(serializers.ReviewSummarySerializer(page, many=True).data)

    def retrieve(self, request: Request, pk: str) -> Response:
        return self._review()

    @extend_schema(request=serializers.ReviewersSerializer)
    @action(detail=True, methods=["put"])
    def reviewers(self, request: Request, pk: str) -> Response:
        """Make exactly these members the reviewers."""
        comparison = self._comparison()
        names = _given(serializers.ReviewersSerializer, request)["reviewers"]
        members = comparison.project.members.filter(username__in=names)
        if unknown := set(names) - {member.username for member in members}:
            raise InputError(f"{min(unknown)} is not a member of the project.")
        workflow.assign(comparison, self.user, list(members))
        return self._review()

    @extend_schema(request=serializers.CommentSerializer, responses={201: serializers.CommentSerializer})
    @action(detail=True, methods=["post"])
    def comments(self, request: Request, pk: str) -> Response:
        comparison = self._comparison()
        given = _given(serializers.CommentSerializer, request)
        comment = workflow.comment(comparison, self.user, reply_to=given.pop("thread_id", None), **given)
        return Response(serializers.CommentSerializer(comment).data, status.HTTP_201_CREATED)

    @extend_schema(request=serializers.WordingSerializer, responses=serializers.CommentSerializer)
    @action(detail=True, methods=["patch"], url_path=r"comments/(?P<comment_id>[0-9]{1,18})")
    def edit_comment(self, request: Request, pk: str, comment_id: str) -> Response:
        """Change the text of your own comment."""
        comparison = self._comparison()
        text = _given(serializers.WordingSerializer, request)["text"]
        comment = workflow.edit_comment(comparison, self.user, int(comment_id), text)
        return Response(serializers.CommentSerializer(comment).data)

    @extend_schema(request=serializers.ResolutionSerializer)
    @action(detail=True, methods=["post"])
    def resolve(self, request: Request, pk: str) -> Response:
        """Resolve a comment's thread, or open it again."""
        comparison = self._comparison()
        given = _given(serializers.ResolutionSerializer, request)
        workflow.resolve(comparison, self.user, given["comment"], resolved=given["resolved"])
        return self._review()

    @extend_schema(request=serializers.NewVerdictSerializer, responses={201: serializers.VerdictSerializer})
    @action(detail=True, methods=["post"])
    def verdicts(self, request: Request, pk: str) -> Response:
        verdict = workflow.decide(
            self._comparison(), self.user, **_given(serializers.NewVerdictSerializer, request)
        )
        return Response(serializers.VerdictSerializer(verdict).data, status.HTTP_201_CREATED)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def reopen(self, request: Request, pk: str) -> Response:
        """Set all verdicts aside and ask for a new review."""
        workflow.reopen(self._comparison(), self.user)
        return self._review()

    def _comparison(self) -> Comparison:
        return Comparison.objects.get_for(self.user, self.kwargs["pk"])

    def _review(self) -> Response:
        return Response(serializers.ReviewSerializer(workflow.catch_up(self._comparison())).data)


class Notifications(mixins.ListModelMixin, ProjectViewSet[Notification]):
    """Your own notifications, the newest first."""

    queryset = Notification.objects.all()
    serializer_class = serializers.NotificationSerializer
    filterset_fields = ["is_read"]

    def get_queryset(self) -> InProject[Notification]:
        return super().get_queryset().filter(user=self.user.pk)

    @extend_schema(request=None, responses={204: None})
    @action(detail=False, methods=["post"])
    def read(self, request: Request) -> Response:
        """Mark all as read."""
        self.get_queryset().update(is_read=True)
        return Response(status=status.HTTP_204_NO_CONTENT)


class Invitations(mixins.ListModelMixin, mixins.DestroyModelMixin, ProjectViewSet[Invitation]):
    """Unused invitation links of the projects that you own."""

    queryset = Invitation.objects.all()
    serializer_class = serializers.InvitationSerializer
    writing_role = Role.OWNER

    def get_queryset(self) -> InProject[Invitation]:
        return Invitation.objects.visible_to(self.request.user, Role.OWNER).valid()

    def create(self, request: Request) -> Response:
        given = _given(serializers.InvitationSerializer, request)
        project = project_for(self.user, given.pop("project_id", None), Role.OWNER)
        invitation, path = invitations.invite(project, self.user, **given)
        answer = serializers.InvitationSerializer(invitation).data | {
            "link": request.build_absolute_uri(path)
        }
        return Response(answer, status.HTTP_201_CREATED)


router = SimpleRouter()
router.register("reviews", Reviews, "api-review")
router.register("notifications", Notifications, "api-notification")
router.register("invitations", Invitations, "api-invitation")
urlpatterns = router.urls
