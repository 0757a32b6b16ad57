"""Sending a batch in, reading its report, and deciding on it."""

from typing import Any

from django.utils.translation import get_language
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from archives.core.api.views import VisibleViewSet, route
from archives.filing import deciding, tasks
from archives.filing.channels.api.reports import ReportSerializer
from archives.filing.channels.receipts import hand_over_receipts, records_filed_by
from archives.filing.channels.submitting import fonds_to_send_to, refuse_unless_room_for, submit_files
from archives.filing.states import SENDERS
from archives.filing.withholding import Withholding
from archives.records.models import Batch
from pagekit.rules import for_roles

IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    location=OpenApiParameter.HEADER,
    description="Any text of your own. A request repeated with the same key gives the same batch.",
)


class BatchSerializer(serializers.ModelSerializer):
    id = serializers.UUIDField(source="uuid")
    fonds = serializers.CharField(source="fonds.code")
    withholding: Withholding | None = None

    class Meta:
        model = Batch
        fields = [
            *("id", "fonds", "state", "channel", "name", "number", "profile"),
            *("package_count", "failed_count", "size", "received_at", "checked_at", "filed_at", "comment"),
        ]

    def to_representation(self, batch: Batch) -> dict[str, Any]:
        if request := self.context.get("request"):
            self.withholding = Withholding.for_reader(batch, request.user)
            self.withholding.retitle()
        return super().to_representation(batch)


class BatchDetailSerializer(BatchSerializer):
    report = serializers.SerializerMethodField(
        help_text="As `lantai validate` prints it; null until checked."
    )

    class Meta(BatchSerializer.Meta):
        fields = [*BatchSerializer.Meta.fields, "report"]

    @extend_schema_field(ReportSerializer(allow_null=True))
    def get_report(self, batch: Batch) -> dict[str, Any] | None:
        report = (self.withholding or batch).report() if batch.checked_at else None
        return report.as_json(get_language()) if report else None


class AnnouncementSerializer(serializers.Serializer):
    fonds = serializers.CharField(help_text="The fonds number, such as J183.")
    registered_count = serializers.IntegerField(required=False, min_value=0, max_value=2**31 - 1)
    registered_bytes = serializers.IntegerField(required=False, min_value=0, max_value=2**63 - 1)


class NewBatchSerializer(AnnouncementSerializer):
    file = serializers.ListField(
        child=serializers.FileField(allow_empty_file=True),
        allow_empty=False,
        help_text="One ZIP of the batch, one package, or the manifest and packages as parts of this name.",
    )


class ReceiptSerializer(serializers.Serializer):
    record = serializers.UUIDField()
    code = serializers.CharField()
    identifier = serializers.CharField(allow_blank=True, help_text="The sender's own.")
    receipt = serializers.CharField(help_text="The text of receipt.json, which `lantai verify` takes.")


class AcceptanceSerializer(serializers.Serializer):
    scan_attestation = serializers.CharField(default="", allow_blank=True)


class ReasonsSerializer(serializers.Serializer):
    comment = serializers.CharField()


class RegistrationSerializer(serializers.Serializer):
    handed_over_by = serializers.CharField(default="", allow_blank=True)
    received_by = serializers.CharField(default="", allow_blank=True)
    sender_result = serializers.CharField(default="", allow_blank=True)
    carrier_result = serializers.CharField(default="", allow_blank=True)
    documentation_result = serializers.CharField(default="", allow_blank=True)


@for_roles(*SENDERS)
class BatchViewSet(VisibleViewSet):
    queryset = Batch.objects.none()
    serializer_class = BatchDetailSerializer
    list_serializer_class = BatchSerializer

    @extend_schema(
        request={MultiPartParser.media_type: NewBatchSerializer},
        responses={202: BatchSerializer},
        parameters=[IDEMPOTENCY_KEY],
    )
    def create(self, request: Request) -> Response:
        """Send a batch in. It is checked in the background; ask for it again until it has a report."""
        refuse_unless_room_for(int(request.headers.get("Content-Length") or 0))
        given, key = self.validated(NewBatchSerializer), request.headers.get(IDEMPOTENCY_KEY.name, "")
        fonds = fonds_to_send_to(self.user, given.pop("fonds"))
        files = [(upload.name, upload) for upload in given.pop("file")]
        batch = submit_files(fonds, self.user, files, key, **given)
        return Response(BatchSerializer(batch, context={"request": request}).data, status.HTTP_202_ACCEPTED)

    @route("get", responses=ReceiptSerializer(many=True))
    def receipts(self, request: Request, id: str) -> Response:
        """The filing receipts of the batch's records; none until it is filed."""
        batch = self.get_object()
        records = self.paginate_queryset(records_filed_by(batch, self.user)) or []
        sent = hand_over_receipts(batch, records, self.user)
        return self.get_paginated_response(ReceiptSerializer(sent, many=True).data)

    @route("post", request=AcceptanceSerializer, responses={202: BatchSerializer})
    def accept(self, request: Request, id: str) -> Response:
        """File a batch that passed. Without a virus scanner, `scan_attestation` names the outside scan."""
        batch = self.get_object()
        tasks.accept_and_file(batch, self.user, **self.validated(AcceptanceSerializer))
        return Response(BatchSerializer(batch).data, status.HTTP_202_ACCEPTED)

    @route("post", request=ReasonsSerializer, responses=BatchSerializer, url_path="return")
    def send_back(self, request: Request, id: str) -> Response:
        """Send the batch back with reasons."""
        batch = self.get_object()
        deciding.send_back(batch, self.user, self.validated(ReasonsSerializer)["comment"])
        return Response(BatchSerializer(batch).data)

    @route("post", request=ReasonsSerializer, responses={201: BatchSerializer})
    def split(self, request: Request, id: str) -> Response:
        """Send the failed packages back. The answer is a new batch of the sound ones."""
        rest = deciding.split_off_sound(
            self.get_object(), self.user, self.validated(ReasonsSerializer)["comment"]
        )
        return Response(BatchSerializer(rest).data, status.HTTP_201_CREATED)

    @route("post", request=RegistrationSerializer, responses=BatchSerializer)
    def register(self, request: Request, id: str) -> Response:
        """Complete the registration form of a filed batch."""
        batch = self.get_object()
        deciding.register_batch(
            batch, self.user, deciding.Registration(**self.validated(RegistrationSerializer))
        )
        return Response(BatchSerializer(batch).data)
