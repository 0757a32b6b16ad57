"""The basket, notices, loans, deputies, approval rules and the register of use."""

from typing import Any

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from access.applications import authority, basket, chains, loans, printing
from access.applications.api import serializers as shapes
from access.applications.models import Delegation, Loan, Notice
from access.applications.notices import notices_of
from access.permissions.api.fields import RecordEntrySerializer, fonds_among, records_among
from archives.core.api.views import AnyAccept, SignedInView, route
from archives.models import KEEPERS, Record, Role
from archives.records.masking import Masking
from pagekit.downloads import download_response
from pagekit.rules import for_roles


class Listing(SignedInView, mixins.ListModelMixin, viewsets.GenericViewSet):
    pass


@for_roles(*authority.PARTIES)
class BasketViewSet(Listing):
    serializer_class = RecordEntrySerializer

    def get_queryset(self) -> QuerySet[Record]:
        return basket.basket_of(self.user)

    def paginate_queryset(self, queryset: Any) -> Any:
        return list(map(Masking(self.user).row, super().paginate_queryset(queryset) or []))

    def _named(self) -> QuerySet[Record]:
        named = records_among(
            Record.objects.visible_to(self.user), self.validated(shapes.BasketChangeSerializer)["records"]
        )
        return Record.objects.filter(pk__in=[record.pk for record in named])

    @extend_schema(request=shapes.BasketChangeSerializer, responses={204: None})
    def create(self, request: Request) -> Response:
        basket.add(self.user, self._named())
        return Response(status=status.HTTP_204_NO_CONTENT)

    @route("post", request=shapes.BasketChangeSerializer, responses={204: None}, detail=False)
    def remove(self, request: Request) -> Response:
        basket.remove(self.user, self._named())
        return Response(status=status.HTTP_204_NO_CONTENT)


@for_roles(*authority.PARTIES)
class NoticeViewSet(Listing):
    serializer_class = shapes.NoticeSerializer

    def get_queryset(self) -> QuerySet[Notice]:
        return notices_of(self.user).select_related("application")

    @route("post", request=None, responses={204: None}, detail=False)
    def read(self, request: Request) -> Response:
        """Mark all as seen."""
        notices_of(self.user).update(read=True)
        return Response(status=status.HTTP_204_NO_CONTENT)


@for_roles(*KEEPERS)
class LoanViewSet(Listing):
    queryset = Loan.objects.none()
    serializer_class = shapes.LoanSerializer

    def get_queryset(self) -> QuerySet[Loan]:
        return (
            loans.loans_kept_by(self.user)
            .select_related("record", "application")
            .defer("record__document_json")
        )

    @route("post", request=shapes.LoanReturnSerializer, url_path="return", url_name="return")
    def take_back(self, request: Request, id: str) -> Response:
        loans.take_back([self.get_object()], self.user, **self.validated(shapes.LoanReturnSerializer))
        return Response(self.get_serializer(self.get_object()).data)


@for_roles(*authority.INSIDERS)
class DelegationViewSet(mixins.DestroyModelMixin, Listing):
    queryset = Delegation.objects.none()
    serializer_class = shapes.DelegationSerializer

    def get_queryset(self) -> QuerySet[Delegation]:
        return authority.delegations_of(self.user)

    @extend_schema(responses={201: shapes.DelegationSerializer})
    def create(self, request: Request) -> Response:
        terms = self.validated(shapes.DelegationSerializer)
        terms["fonds"] = fonds_among(self.user.fonds_with(Role.APPROVER), terms["fonds"]["code"])
        return Response(
            self.get_serializer(authority.delegate(self.user, **terms)).data, status.HTTP_201_CREATED
        )

    def perform_destroy(self, instance: Any) -> None:
        authority.end_delegation(instance, self.user)


@for_roles(*KEEPERS)
class ApprovalRuleViewSet(Listing):
    serializer_class = shapes.ApprovalRuleSerializer

    def get_queryset(self) -> Any:
        kept = self.user.fonds_with(*KEEPERS) if self.request.user.is_authenticated else []
        return [rule | {"fonds": fonds.code} for fonds in kept for rule in chains.rules_of(fonds)]

    @extend_schema(responses={204: None})
    def create(self, request: Request) -> Response:
        """Add a rule, or replace or remove the one with the same conditions."""
        terms = self.validated(shapes.ApprovalRuleSerializer)
        chains.set_rule(fonds_among(self.user.fonds_with(*KEEPERS), terms.pop("fonds")), self.user, **terms)
        return Response(status=status.HTTP_204_NO_CONTENT)


@for_roles(*KEEPERS)
class RegisterOfUse(AnyAccept, SignedInView):
    @extend_schema(
        parameters=[shapes.RegisterQuerySerializer], responses={(200, "application/pdf"): OpenApiTypes.BINARY}
    )
    def get(self, request: Request) -> HttpResponseBase:
        """利用登记表"""
        terms = self.validated(shapes.RegisterQuerySerializer, request.query_params)
        fonds = fonds_among(self.user.fonds_with(*KEEPERS), terms.pop("fonds"))
        return download_response(printing.register_of_use(fonds, self.user, **terms), "利用登记表.pdf")
