"""The route that takes any file."""

from typing import cast

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from estimation.formats.format import Destination
from vlbihub.accounts.models import User
from vlbihub.core.rest import validated
from vlbihub.core.uploads import Outcome, Upload, parsed_answers, take
from vlbihub.projects.choosing import project_for


class AnyUploadSerializer(serializers.Serializer[None]):
    file = serializers.FileField(allow_empty_file=True, help_text="Of any format, or an archive of many.")
    project = serializers.IntegerField(required=False, help_text="Optional for a user with one project.")
    assume = serializers.ListField(
        child=serializers.CharField(), default=list, help_text="Such as `unit=mm`."
    )


class OutcomeSerializer(serializers.Serializer[Outcome]):
    file_name = serializers.CharField()
    destination = serializers.ChoiceField([each.value for each in Destination], allow_null=True)
    id = serializers.IntegerField(source="stored.pk", default=None, allow_null=True)
    is_new = serializers.BooleanField()
    text = serializers.CharField()
    link = serializers.CharField()
    cause = serializers.CharField(help_text="Why it was refused; empty otherwise.")


class AnyUpload(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(
        request=AnyUploadSerializer, responses=dict.fromkeys((200, 201, 400), OutcomeSerializer(many=True))
    )
    def post(self, request: Request) -> Response:
        """Store a file where it belongs. 201 if anything is new, and 400 if everything is refused."""
        given = validated(AnyUploadSerializer, request)
        project, user = project_for(request.user, given.get("project")), cast(User, request.user)
        upload = Upload(project, user, answers=parsed_answers(given["assume"]))
        outcomes = take(upload, given["file"].file, given["file"].name)
        status = (
            201
            if any(each.is_new for each in outcomes)
            else 400
            if all(each.cause for each in outcomes)
            else 200
        )
        return Response([OutcomeSerializer(each).data for each in outcomes], status)
