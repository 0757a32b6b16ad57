"""A keeper's routes: reviews, grants, and who can see what."""

from typing import Any

from django.contrib.auth.models import Group
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from access.permissions import explaining, grants, levels, tasks
from access.permissions.api.fields import RecordEntrySerializer, UserField, record_ids, records_among
from archives.core.api.views import SignedInView, route
from archives.models import KEEPERS, GroupGrant, Level, Mode, Record, RecordFile, Scope, User, UserGrant
from archives.records.gate import Action
from archives.records.models.grants import running
from pagekit.rules import for_roles


class LevelReviewSerializer(serializers.Serializer):
    records = record_ids(tasks.AT_ONCE, allow_empty=False, write_only=True)
    reason = serializers.CharField(max_length=2000, write_only=True)
    level = serializers.ChoiceField(Level.choices, allow_blank=True, default="", write_only=True)
    withhold_working_papers = serializers.BooleanField(allow_null=True, default=None, write_only=True)
    components = serializers.DictField(
        child=serializers.ChoiceField(Level.choices, allow_blank=True),
        required=False,
        write_only=True,
        help_text="For one record: levels by the id in each file's URL. An empty one follows the record.",
    )
    changed = serializers.IntegerField(read_only=True)


@for_roles(*KEEPERS)
class Reviews(SignedInView):
    serializer_class = LevelReviewSerializer

    def post(self, request: Request) -> Response:
        terms = self.validated(LevelReviewSerializer)
        records = records_among(Record.objects.visible_to(self.user, Action.MANAGE), terms.pop("records"))
        if asked := terms.pop("components", None):
            paths = {
                str(file.uuid): file.path
                for file in RecordFile.objects.components().filter(record=records[0])
            }
            if len(records) > 1 or not asked.keys() <= paths.keys():
                raise serializers.ValidationError(
                    {"components": [_("Name one record, and only its components.")]}
                )
            terms["components"] = {paths[key]: level for key, level in asked.items()}
        return Response({"changed": levels.review(records, self.user, **terms)})


class GrantSerializer(serializers.Serializer):
    id = serializers.UUIDField(source="uuid")
    record = serializers.UUIDField(source="record.uuid")
    holder = serializers.CharField()
    mode = serializers.CharField()
    scope = serializers.CharField()
    shows_personal = serializers.BooleanField()
    reason = serializers.CharField()
    until = serializers.DateTimeField(source="ends_at")
    revoked_at = serializers.DateTimeField(allow_null=True)


class NewGrantSerializer(serializers.Serializer):
    records = record_ids(grants.MOST_AT_ONCE, allow_empty=False)
    user = UserField(required=False)
    group = serializers.CharField(required=False)
    mode = serializers.ChoiceField(Mode.choices)
    until = serializers.DateTimeField()
    scope = serializers.ChoiceField(Scope.choices, required=False)
    shows_personal = serializers.BooleanField(required=False)
    reason = serializers.CharField(max_length=2000)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        user, name = attrs.pop("user", None), attrs.pop("group", None)
        holder = user or Group.objects.filter(name=name).first()
        if holder is None or (user and name):
            raise serializers.ValidationError(_("Name either a user or an existing group."))
        return attrs | {"holder": holder}


class GrantRevocationSerializer(serializers.Serializer):
    comment = serializers.CharField(max_length=2000, default="", allow_blank=True)


@for_roles(*KEEPERS)
class GrantViewSet(SignedInView, mixins.ListModelMixin, viewsets.GenericViewSet):
    queryset = UserGrant.objects.none()
    serializer_class = GrantSerializer

    def get_queryset(self) -> Any:
        model: Any = GroupGrant if self.request.query_params.get("to") == "groups" else UserGrant
        return explaining.grants_kept_by(self.user, model).filter(running())

    @extend_schema(parameters=[OpenApiParameter("to", enum=["users", "groups"])])
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return super().list(request, *args, **kwargs)

    @extend_schema(
        request=NewGrantSerializer,
        responses={201: {"type": "array", "items": {"$ref": "#/components/schemas/Grant"}}},
    )
    def create(self, request: Request) -> Response:
        terms = self.validated(NewGrantSerializer)
        terms["records"] = records_among(
            Record.objects.visible_to(self.user, Action.MANAGE), terms["records"]
        )
        return Response(
            GrantSerializer(grants.grant_directly(self.user, **terms), many=True).data,
            status.HTTP_201_CREATED,
        )

    @route("post", request=GrantRevocationSerializer)
    def revoke(self, request: Request, id: str) -> Response:
        for model in (UserGrant, GroupGrant):
            if found := explaining.grants_kept_by(self.user, model).filter(uuid=id).first():
                grants.revoke(
                    [found], actor=self.user, reason=self.validated(GrantRevocationSerializer)["comment"]
                )
                return Response(GrantSerializer(found).data)
        raise Http404


class AudienceSerializer(serializers.Serializer):
    users: Any = serializers.SlugRelatedField(slug_field="username", many=True, queryset=User.objects.none())
    why = serializers.CharField()
    actions = serializers.ListField(child=serializers.CharField())
    components = serializers.IntegerField(
        allow_null=True, help_text="How many the role alone lets them read."
    )
    grant = GrantSerializer(allow_null=True)


@for_roles(*KEEPERS)
class Audiences(SignedInView, mixins.ListModelMixin):
    queryset = Record.objects.none()
    serializer_class = AudienceSerializer

    def get_queryset(self) -> Any:
        kept = Record.objects.visible_to(self.user, Action.MANAGE)
        return explaining.audiences_of(get_object_or_404(kept, uuid=self.kwargs["id"]))

    def get(self, request: Request, id: str) -> Response:
        """Who can see the record, and why."""
        return self.list(request)


class SeenRecordSerializer(RecordEntrySerializer):
    actions = serializers.SerializerMethodField()
    why = serializers.SerializerMethodField()

    def get_actions(self, record: Record) -> list[str]:
        return [action.value for action in explaining.actions_on(record)]

    def get_why(self, record: Record) -> str:
        return explaining.reason_for(record)


@for_roles(*KEEPERS)
class SeenRecords(SignedInView, mixins.ListModelMixin):
    serializer_class = SeenRecordSerializer

    def get_queryset(self) -> Any:
        name = self.kwargs["username"].replace("\0", "")
        return explaining.records_seen_by(
            get_object_or_404(explaining.users_known_to(self.user), username=name), self.user
        )

    def get(self, request: Request, username: str) -> Response:
        """What the user can see of your records."""
        return self.list(request)
