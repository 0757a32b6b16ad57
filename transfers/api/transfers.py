"""An office's transfers."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from archives.core.api.views import VisibleViewSet, route
from archives.core.offices import normalise_fonds_code
from archives.core.refusals import NotAllowed
from archives.core.workflow import require_role
from archives.models import Role
from pagekit.rules import for_roles
from transfers import tasks
from transfers.actions import ACTIONS
from transfers.carriers.kinds import Carrier
from transfers.models import Transfer
from transfers.office import drafting, readiness, scope
from transfers.office.due import due_years
from transfers.receipts import LARGEST_RECEIPT


class TransferSerializer(serializers.ModelSerializer):
    id = serializers.UUIDField(source="uuid")
    fonds = serializers.CharField(source="fonds.code")
    state = serializers.CharField()
    records = serializers.IntegerField(source="items.count")
    problem = serializers.SerializerMethodField(help_text="Only for the fonds' officers: it may name files.")

    class Meta:
        model = Transfer
        fields = [
            *("id", "number", "fonds", "year", "state", "profile", "backup", "carrier", "copies"),
            *("records", "attempt", "problem", "created_at"),
        ]

    def get_problem(self, transfer: Transfer) -> str:
        is_officer = self.context["request"].user.has_role(Role.OFFICER, fonds=transfer.fonds)
        return transfer.problem if is_officer else ""


class NewTransferSerializer(serializers.Serializer):
    fonds = serializers.CharField()
    year = serializers.IntegerField(min_value=1, max_value=9999)
    profile = serializers.CharField(required=False, help_text="That of the fonds' region if left out.")
    carrier = serializers.ChoiceField(Carrier.choices, required=False)
    capacity = serializers.IntegerField(required=False, min_value=1, max_value=10**15, help_text="In bytes.")
    copies = serializers.IntegerField(required=False, min_value=1, max_value=9)
    backup = serializers.BooleanField(required=False)
    answers = serializers.DictField(child=serializers.CharField(max_length=200), required=False)


class TransferStepSerializer(serializers.Serializer):
    step = serializers.ChoiceField(list(ACTIONS))
    note = serializers.CharField(default="", allow_blank=True, max_length=2000)


class AcceptanceReceiptSerializer(serializers.Serializer):
    file = serializers.FileField()
    fingerprint = serializers.CharField(default="", allow_blank=True)


class DueYearSerializer(serializers.Serializer):
    fonds = serializers.CharField(source="fonds.code")
    year = serializers.IntegerField()
    records = serializers.IntegerField()
    deadline = serializers.DateField()
    state = serializers.CharField(help_text="overdue, due, soon or later")


class ObstacleSerializer(serializers.Serializer):
    code = serializers.CharField(source="record.code")
    message = serializers.CharField()
    blocks = serializers.BooleanField()


@for_roles(Role.OFFICER, Role.APPROVER)
class TransferViewSet(VisibleViewSet):
    queryset = Transfer.objects.none()
    serializer_class = TransferSerializer

    def _answer(self, transfer: Transfer, code: int = status.HTTP_200_OK) -> Response:
        transfer.refresh_from_db()
        return Response(self.get_serializer(transfer).data, code)

    def _listed(self, rows: Any, serializer: type[serializers.Serializer]) -> Response:
        return self.get_paginated_response(serializer(self.paginate_queryset(rows), many=True).data)

    @extend_schema(request=NewTransferSerializer, responses={201: TransferSerializer})
    def create(self, request: Request) -> Response:
        """Draft the transfer of a year."""
        given = self.validated(NewTransferSerializer)
        code = normalise_fonds_code(given.pop("fonds"))
        fonds = self.user.fonds_with(Role.OFFICER).filter(code=code).first()
        if fonds is None:
            raise NotAllowed(_("You are not a records officer of a fonds %(code)s.") % {"code": code})
        given.setdefault("profile", scope.usual_profile(fonds))
        return self._answer(
            drafting.draft_transfer(fonds, self.user, drafting.Plan(**given)), status.HTTP_201_CREATED
        )

    @route("get", responses=DueYearSerializer(many=True), detail=False)
    def due(self, request: Request) -> Response:
        """The years yet to be handed over, the most urgent first."""
        return self._listed(due_years(self.user), DueYearSerializer)

    @route("get", responses=ObstacleSerializer(many=True))
    def readiness(self, request: Request, id: str) -> Response:
        """What the records lack for the profile."""
        transfer = self.get_object()
        require_role(self.user, transfer.fonds, Role.OFFICER)
        return self._listed(list(readiness.obstacles(transfer)), ObstacleSerializer)

    @route("get", responses=ObstacleSerializer(many=True))
    def left_behind(self, request: Request, id: str) -> Response:
        """The year's records that are due but not in it, each with the reason."""
        transfer = self.get_object()
        require_role(self.user, transfer.fonds, Role.OFFICER)
        records = readiness.left_behind(transfer).defer("document_json")
        rows = [
            readiness.Obstacle(one, readiness.why_left_behind(transfer, one), False, None) for one in records
        ]
        return self._listed(rows, ObstacleSerializer)

    @route("post", request=TransferStepSerializer, responses=TransferSerializer)
    def steps(self, request: Request, id: str) -> Response:
        """Take a step. Building, sending and following go on in the background."""
        transfer, given = self.get_object(), self.validated(TransferStepSerializer)
        ACTIONS[given["step"]](transfer, self.user, given["note"])
        return self._answer(transfer)

    @route(
        "post",
        request={MultiPartParser.media_type: AcceptanceReceiptSerializer},
        responses={202: TransferSerializer},
    )
    def receipt(self, request: Request, id: str) -> Response:
        """Verify the repository's receipt and enter it."""
        transfer, given = self.get_object(), self.validated(AcceptanceReceiptSerializer)
        tasks.start_receipt(transfer, self.user, given["file"].read(LARGEST_RECEIPT), given["fingerprint"])
        return self._answer(transfer, status.HTTP_202_ACCEPTED)
