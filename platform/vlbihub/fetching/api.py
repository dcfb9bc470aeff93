from typing import cast

from django.urls import path
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from vlbihub.accounts.models import User
from vlbihub.fetching.forms import SubscriptionForm
from vlbihub.fetching.models import Subscription
from vlbihub.fetching.standard_set import lacking, request_standard_set
from vlbihub.jobs.api import JobSerializer
from vlbihub.reference.models import StoredFile
from vlbihub.reference.views import require_administrator


class SubscriptionSerializer(serializers.ModelSerializer[Subscription]):
    class Meta:
        model = Subscription
        fields = SubscriptionForm.Meta.fields


class StandardSet(APIView):
    @extend_schema(
        responses=inline_serializer(
            "StandardSet", {"lacking": serializers.ListField(child=serializers.CharField())}
        )
    )
    def get(self, request: Request) -> Response:
        """The kinds of standard catalogue that the site lacks."""
        return Response(
            {"lacking": [need.kinds[0] for need in lacking(StoredFile.objects.filter(project=None))]}
        )

    @extend_schema(request=None, responses={202: JobSerializer})
    def post(self, request: Request) -> Response:
        """Fetch them, and solve again what was solved without them. For administrators."""
        job = request_standard_set(cast(User, request.user))
        return Response(JobSerializer(job, context={"request": request}).data, status=202)


class SiteSubscription(APIView):
    serializer_class = SubscriptionSerializer

    def get(self, request: Request) -> Response:
        """What nightly runs fetch from other hosts."""
        return Response(SubscriptionSerializer(Subscription.of_site()).data)

    def patch(self, request: Request) -> Response:
        """For administrators."""
        require_administrator(cast(User, request.user))
        change = SubscriptionSerializer(Subscription.of_site(), data=request.data, partial=True)
        change.is_valid(raise_exception=True)
        change.save(changed_by=request.user)
        return Response(change.data)


urlpatterns = [
    path("standard-set/", StandardSet.as_view(), name="api-standard-set"),
    path("subscription/", SiteSubscription.as_view(), name="api-subscription"),
]
