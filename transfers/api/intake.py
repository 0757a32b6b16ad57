"""What an office's Lantai calls on the repository's. Its key opens these routes and no others."""

from typing import Any, cast

from django.contrib.auth.models import AnonymousUser
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import authentication, exceptions, permissions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from archives.core.accounts import token_digest
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.models import Fonds
from pagekit.rules import public
from transfers import deferrals, tasks
from transfers.models import OfficeKey
from transfers.protocol import CHUNK_BYTES, DIGEST_HEADER
from transfers.repository import uploads
from transfers.signing import sign


class OfficeKeyAuthentication(authentication.TokenAuthentication):
    keyword = "Transfer"

    def authenticate_credentials(self, key: str) -> tuple[Any, OfficeKey]:
        known = OfficeKey.objects.filter(digest=token_digest(key)).select_related("fonds").first()
        if known is None:
            raise exceptions.AuthenticationFailed(
                _("The connection code is unknown or was replaced. Ask the repository for a new one.")
            )
        return AnonymousUser(), known


class OfficeKeyScheme(OpenApiAuthenticationExtension):
    target_class = OfficeKeyAuthentication
    name = "officeKey"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": "Transfer KEY"}


class HasOfficeKey(permissions.BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        return isinstance(request.auth, OfficeKey)


class StandingSerializer(serializers.Serializer):
    received = serializers.IntegerField(help_text="Bytes of an unfinished upload.")
    state = serializers.CharField(allow_blank=True)
    problem = serializers.CharField(allow_blank=True)
    receipt = serializers.CharField(allow_blank=True, help_text="The signed receipt, once there is one.")


class OnlineDeferralSerializer(serializers.Serializer):
    id = serializers.UUIDField()
    year = serializers.IntegerField(min_value=1, max_value=9999)
    until = serializers.DateField()
    reason = serializers.CharField(max_length=2000)


@public("No account signs in: each call must carry the key that the repository issued to an office.")
class _IntakeView(APIView):
    authentication_classes = [OfficeKeyAuthentication]
    permission_classes = [HasOfficeKey]

    @property
    def fonds(self) -> Fonds:
        return cast(OfficeKey, self.request.auth).fonds

    def standing(self, digest: str) -> Response:
        return Response(StandingSerializer(uploads.standing(self.fonds, digest)).data)


class StandingView(_IntakeView):
    @extend_schema(responses=StandingSerializer)
    def get(self, request: Request, digest: str) -> Response:
        """How far the transfer whose `transfer.json` has this SHA-256 has come."""
        return self.standing(digest)


class ChunkView(_IntakeView):
    @extend_schema(
        request={"application/octet-stream": OpenApiTypes.BINARY},
        parameters=[OpenApiParameter(DIGEST_HEADER, location="header", required=True)],
        responses=StandingSerializer,
    )
    def put(self, request: Request, digest: str, offset: str) -> Response:
        """Up to 4 MiB of a ZIP of all the carriers, from this offset."""
        try:
            chunk = request.stream.read(CHUNK_BYTES) if request.stream else b""
        except OSError as error:
            raise Refused(_("The chunk does not match its SHA-256. Send it again.")) from error
        uploads.add_chunk(self.fonds, digest, int(offset), chunk, request.headers.get(DIGEST_HEADER, ""))
        return self.standing(digest)


class FinishView(_IntakeView):
    @extend_schema(request=None, responses=StandingSerializer)
    def post(self, request: Request, digest: str) -> Response:
        """The ZIP is complete, and is checked in the background. Safe to repeat."""
        with exclusive():
            if arrival := uploads.finish(self.fonds, digest):
                tasks.start(tasks.take_in, arrival, None)
        return self.standing(digest)


class DeferralView(_IntakeView):
    @extend_schema(
        request=OnlineDeferralSerializer,
        responses=inline_serializer("SignedDeferral", {"deferral": serializers.CharField()}),
    )
    def post(self, request: Request) -> Response:
        """Ask for a deferral. Asking again gives it as it stands, signed."""
        given = OnlineDeferralSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        deferral = deferrals.request_deferral(self.fonds, None, deferrals.Deferral(**given.validated_data))
        return Response({"deferral": sign(deferral).decode()})
