"""Resumable uploads."""

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from archives.core.api.views import SignedInView
from archives.filing.channels import uploads
from archives.filing.channels.api.batches import IDEMPOTENCY_KEY, AnnouncementSerializer
from archives.filing.channels.models import Submission
from archives.filing.channels.submitting import blocks_of, fonds_to_send_to
from archives.filing.states import SENDERS
from pagekit.rules import for_roles


class UploadSerializer(serializers.ModelSerializer):
    id = serializers.UUIDField(source="batch.uuid", help_text="Also the id of its batch.")
    state = serializers.CharField(source="batch.state", help_text="`receiving` until the last byte is in.")
    offset = serializers.SerializerMethodField(help_text="How many bytes have arrived.")

    class Meta:
        model = Submission
        fields = ["id", "state", "size", "sha256", "offset"]

    def get_offset(self, upload: Submission) -> int:
        return uploads.offset_of(upload)


class NewUploadSerializer(AnnouncementSerializer):
    name = serializers.CharField(max_length=255, help_text="Of the one ZIP: a batch or a package.")
    size = serializers.IntegerField(min_value=1, max_value=2**63 - 1)
    sha256 = serializers.RegexField("^[0-9a-fA-F]{64}$")


class OffsetSerializer(serializers.Serializer):
    offset = serializers.IntegerField(min_value=0, max_value=2**63 - 1)


@for_roles(*SENDERS)
class UploadViewSet(SignedInView, mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    queryset = Submission.objects.none()
    serializer_class = UploadSerializer
    lookup_field = "batch__uuid"

    def get_queryset(self) -> QuerySet[Submission]:
        return uploads.uploads_of(self.user)

    @extend_schema(
        request=NewUploadSerializer, responses={201: UploadSerializer}, parameters=[IDEMPOTENCY_KEY]
    )
    def create(self, request: Request) -> Response:
        """Announce a ZIP that will be sent in pieces. It is dropped unless it ends within seven days."""
        given, key = self.validated(NewUploadSerializer), request.headers.get(IDEMPOTENCY_KEY.name, "")
        fonds = fonds_to_send_to(self.user, given.pop("fonds"))
        upload = uploads.begin_upload(fonds, self.user, key=key, **given)
        return Response(UploadSerializer(upload).data, status.HTTP_201_CREATED)

    @extend_schema(request={"application/octet-stream": OpenApiTypes.BINARY}, parameters=[OffsetSerializer])
    def partial_update(self, request: Request, id: str) -> Response:
        """Send the piece that starts at `offset`. The last piece starts the check."""
        upload, query = self.get_object(), self.validated(OffsetSerializer, request.query_params)
        blocks = blocks_of(request.stream) if request.stream else ()
        uploads.append(upload, self.user, query["offset"], blocks)
        return Response(UploadSerializer(upload).data)
