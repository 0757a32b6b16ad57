"""Certified copies, and their verification."""

from typing import Any

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from access.reading import certifying, forms, verifying
from access.reading.models import CertifiedCopy
from access.reading.views.copies import anybody, refuse_oversized, users_of_records, verification_address
from archives.core.api.views import AnyAccept, VisibleViewSet, route
from archives.models import Record
from archives.records.gate import Action
from pagekit.downloads import download_response


class CertifiedCopySerializer(serializers.ModelSerializer):
    id = serializers.UUIDField(source="uuid")
    record = serializers.UUIDField(source="record.uuid")
    url = serializers.HyperlinkedIdentityField(
        "api-certified-copy-pdf", lookup_field="uuid", lookup_url_kwarg="id", help_text="Gives the PDF."
    )

    class Meta:
        model = CertifiedCopy
        fields = [
            *("id", "code", "record", "url", "pages", "sha256", "issued_at", "issued_by", "issued_to"),
            *("purpose", "cancelled_at", "cancelled_because"),
        ]


class NewCopySerializer(serializers.Serializer):
    record = serializers.UUIDField()
    purpose = serializers.CharField(
        max_length=200,
        required=False,
        help_text="An officer must give it. Others get the one that was approved.",
    )
    files = serializers.ListField(
        child=serializers.UUIDField(),
        required=False,
        help_text="By default, all but withheld ones, drafts and handling sheets.",
    )
    issued_to = serializers.CharField(max_length=200, required=False, help_text="For records officers only.")
    application = serializers.UUIDField(
        required=False,
        help_text="For records officers only. It gives the recipient, the purpose and the scope.",
    )


class CancelCopySerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=500)


class CopyToVerifySerializer(serializers.Serializer):
    code = serializers.CharField(required=False, allow_blank=True)
    file = serializers.FileField(required=False)

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        if given.get("code") and not verifying.normal_code(given["code"]):
            raise serializers.ValidationError({"code": forms.NOT_A_CODE})
        if not (given.get("code") or "file" in given):
            raise serializers.ValidationError(forms.NOTHING_GIVEN)
        return given


class CopyVerificationSerializer(serializers.Serializer):
    verdict = serializers.CharField(help_text=", ".join(verifying.Verdict))
    office = serializers.CharField(allow_null=True)
    issued_on = serializers.DateField(allow_null=True)
    pages = serializers.IntegerField(allow_null=True)


@users_of_records
class CertifiedCopyViewSet(AnyAccept, VisibleViewSet):
    queryset = CertifiedCopy.objects.none()
    serializer_class = CertifiedCopySerializer

    def get_queryset(self) -> QuerySet[CertifiedCopy]:
        return certifying.copies_visible_to(self.user)

    @extend_schema(request=NewCopySerializer, responses={201: CertifiedCopySerializer})
    def create(self, request: Request) -> Response:
        terms = self.validated(NewCopySerializer)
        records = Record.objects.visible_to(self.user, Action.CERTIFIED_COPY)
        record = get_object_or_404(records, uuid=terms.pop("record"))
        if "application" in terms:
            approvals = certifying.approvals_of_copies(self.user, record)
            terms["application"] = get_object_or_404(approvals, uuid=terms["application"])
        if "files" in terms:
            files = record.files.visible_to(self.user, Action.CERTIFIED_COPY)
            terms["files"] = [get_object_or_404(files, uuid=uuid) for uuid in terms["files"]]
        copy = certifying.issue(self.user, record, address=verification_address(request), **terms)
        return Response(self.get_serializer(copy).data, status.HTTP_201_CREATED)

    @route("get", responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def pdf(self, request: Request, id: str) -> StreamingHttpResponse:
        return download_response(*certifying.release(self.get_object(), self.user))

    @route("post", request=CancelCopySerializer)
    def cancel(self, request: Request, id: str) -> Response:
        copy = self.get_object()
        certifying.cancel(copy, self.user, self.validated(CancelCopySerializer)["reason"])
        return Response(self.get_serializer(copy).data)


@anybody
class Verify(GenericAPIView):
    """Whether a code was issued, or a file is a genuine copy. It needs no token."""

    authentication_classes = ()
    serializer_class = CopyToVerifySerializer

    @extend_schema(responses=CopyVerificationSerializer)
    def post(self, request: Request) -> Response:
        refuse_oversized(request)
        given = self.get_serializer(data=request.data)
        given.is_valid(raise_exception=True)
        file = given.validated_data.get("file")
        found = verifying.verify(given.validated_data.get("code", ""), file.chunks() if file else None)
        return Response(CopyVerificationSerializer(found).data)
