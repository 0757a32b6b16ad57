"""Schedules for OA systems and scripts: read them, import one, review it, and ask for a suggestion."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from archives.core.api.views import VisibleViewSet, route
from archives.core.models import Fonds, Role
from archives.core.offices import normalise_fonds_code
from archives.core.refusals import NotAllowed
from archives.schedules.importing import import_upload
from archives.schedules.models import READERS, Schedule
from archives.schedules.review import USER_ACTIONS, take_step
from archives.schedules.suggesting import suggest
from pagekit.display import as_text
from pagekit.rules import for_roles


class ScheduleItemSerializer(serializers.Serializer):
    number = serializers.CharField()
    text = serializers.CharField()
    retention = serializers.SerializerMethodField(help_text="Null for a heading, and for what is not filed.")
    filed = serializers.BooleanField()
    category = serializers.CharField()
    class_name = serializers.CharField()
    components = serializers.ListField(child=serializers.CharField())

    def get_retention(self, item: Any) -> str | None:
        return item.retention or None


class ScheduleSerializer(serializers.ModelSerializer):
    id = serializers.UUIDField(source="uuid")
    fonds = serializers.CharField(source="fonds.code")
    state = serializers.CharField(help_text="draft, submitted, returned, approved, in_force or superseded")

    class Meta:
        model = Schedule
        fields = ["id", "fonds", "version", "label", "title", "state"]


class ScheduleDetailSerializer(ScheduleSerializer):
    items = ScheduleItemSerializer(many=True)

    class Meta(ScheduleSerializer.Meta):
        fields = [*ScheduleSerializer.Meta.fields, "items"]


class ScheduleFileSerializer(serializers.Serializer):
    fonds = serializers.CharField()
    file = serializers.FileField()


class ScheduleStepSerializer(serializers.Serializer):
    step = serializers.ChoiceField(USER_ACTIONS)
    comment = serializers.CharField(default="", allow_blank=True, max_length=2000)


class DocumentToPlaceSerializer(serializers.Serializer):
    fonds = serializers.CharField()
    title = serializers.CharField(max_length=2000)
    text = serializers.CharField(default="", allow_blank=True)


class SuggestionSerializer(serializers.Serializer):
    version = serializers.CharField(source="item.version")
    item = ScheduleItemSerializer()
    reason = serializers.SerializerMethodField()

    def get_reason(self, suggestion: Any) -> str:
        return as_text(suggestion.reason)


@for_roles(*READERS)
class ScheduleViewSet(VisibleViewSet):
    queryset = Schedule.objects.none()
    serializer_class = ScheduleDetailSerializer
    list_serializer_class = ScheduleSerializer

    def _fonds(self, code: str, *roles: str) -> Fonds:
        fonds = self.user.fonds_with(*roles).filter(code=normalise_fonds_code(code)).first()
        if fonds is None:
            raise NotAllowed(_("Your roles in the fonds %(code)s do not allow this.") % {"code": code})
        return fonds

    @extend_schema(
        request={MultiPartParser.media_type: ScheduleFileSerializer},
        responses={201: ScheduleDetailSerializer},
    )
    def create(self, request: Request) -> Response:
        """Import a table as a draft. A refusal lists every bad row under `file`."""
        given = self.validated(ScheduleFileSerializer)
        file = given["file"]
        outcome = import_upload(
            self._fonds(given["fonds"], Role.OFFICER), file.chunks(), file.name, self.user
        )
        if outcome.schedule is None:
            raise serializers.ValidationError({"file": [as_text(note.text) for note in outcome.problems]})
        return Response(ScheduleDetailSerializer(outcome.schedule).data, status.HTTP_201_CREATED)

    @route("post", request=ScheduleStepSerializer, responses=ScheduleSerializer)
    def steps(self, request: Request, id: str) -> Response:
        """Take a step of the review."""
        schedule, given = self.get_object(), self.validated(ScheduleStepSerializer)
        take_step(schedule, given["step"], self.user, given["comment"])
        return Response(ScheduleSerializer(schedule).data)

    @route(
        "post",
        request=DocumentToPlaceSerializer,
        responses=SuggestionSerializer(many=True),
        detail=False,
        pagination_class=None,
    )
    def suggestions(self, request: Request) -> Response:
        """Items of the schedule in force that fit a document, the best first. Nothing is recorded."""
        given = self.validated(DocumentToPlaceSerializer)
        fonds = self._fonds(given["fonds"], Role.OFFICER, Role.CLERK)
        found = suggest(fonds, given["title"], given["text"], user=self.user)
        return Response(SuggestionSerializer(found, many=True).data)
