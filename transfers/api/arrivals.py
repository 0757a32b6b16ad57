"""The transfers that came to a repository."""

from typing import Any

import msgspec
from django.utils.translation import get_language
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from archives.core.api.views import VisibleViewSet, route
from archives.filing.channels.api.reports import ReportSerializer
from archives.models import Role
from pagekit.rules import for_roles
from transfers import tasks
from transfers.grades import Grade
from transfers.models import Arrival
from transfers.repository import deciding, intake


class ArrivalSerializer(serializers.ModelSerializer):
    id = serializers.UUIDField(source="uuid")
    fonds = serializers.CharField(source="fonds.code", allow_null=True)
    state = serializers.CharField()
    records = serializers.IntegerField(source="record_count")

    class Meta:
        model = Arrival
        fields = [
            "id",
            "number",
            "fonds",
            "year",
            "state",
            "route",
            "backup",
            "records",
            "problem",
            "created_at",
        ]


class ArrivalDetailSerializer(ArrivalSerializer):
    report = serializers.SerializerMethodField(
        help_text="As `lantai validate` prints it; null until checked."
    )
    receipt = serializers.CharField(
        source="receipt_json", allow_blank=True, help_text="Signed, for the office."
    )

    class Meta(ArrivalSerializer.Meta):
        fields = [*ArrivalSerializer.Meta.fields, "report", "receipt"]

    @extend_schema_field(ReportSerializer(allow_null=True))
    def get_report(self, arrival: Arrival) -> dict[str, Any] | None:
        report = arrival.report()
        return report.as_json(get_language()) if report else None


class NewArrivalSerializer(serializers.Serializer):
    file = serializers.ListField(
        child=serializers.FileField(), allow_empty=False, help_text="A ZIP or an image of each carrier."
    )


class ConclusionSerializer(serializers.Serializer):
    conclusion = serializers.CharField(help_text="pass, adequate or fail, as are `carrier` and `sampling`.")
    repository = serializers.CharField(max_length=200)
    carrier = serializers.CharField(required=False)
    sampled = serializers.IntegerField(required=False, min_value=0)
    sampling = serializers.CharField(required=False)
    scan_attestation = serializers.CharField(required=False, max_length=500)
    comment = serializers.CharField(required=False, max_length=2000)
    reasons = serializers.DictField(child=serializers.CharField(), required=False, help_text="By code.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        for name in ("conclusion", "carrier", "sampling"):
            if attrs.get(name, Grade.PASS) not in Grade.values:
                raise serializers.ValidationError({name: " / ".join(Grade.values)})
        return attrs


@for_roles(Role.REPOSITORY)
class ArrivalViewSet(VisibleViewSet):
    queryset = Arrival.objects.none()
    serializer_class = ArrivalDetailSerializer
    list_serializer_class = ArrivalSerializer

    @extend_schema(
        request={MultiPartParser.media_type: NewArrivalSerializer}, responses={202: ArrivalSerializer}
    )
    def create(self, request: Request) -> Response:
        """Take a transfer in. It is verified and checked in the background."""
        files = self.validated(NewArrivalSerializer)["file"]
        arrival = intake.arrive_by_upload(((file.name, file.chunks()) for file in files), self.user)
        tasks.start(tasks.take_in, arrival, self.user)
        return Response(ArrivalSerializer(arrival).data, status.HTTP_202_ACCEPTED)

    @route("post", request=ConclusionSerializer, responses={202: ArrivalSerializer})
    def conclude(self, request: Request, id: str) -> Response:
        """Accept and file it, or with `fail` return it."""
        arrival = self.get_object()
        tasks.conclude(
            arrival, self.user, msgspec.convert(self.validated(ConclusionSerializer), deciding.Decision)
        )
        return Response(ArrivalSerializer(arrival).data, status.HTTP_202_ACCEPTED)
