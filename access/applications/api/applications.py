"""Applying, and every step of an application."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from access.applications import applying, authority, deciding, loans, printing, showing
from access.applications.api import serializers as shapes
from access.applications.models import Application, Letter
from access.permissions.api.fields import fonds_among, records_among
from archives.core.api.views import SignedInView
from archives.models import Record
from pagekit.downloads import download_response
from pagekit.rules import for_roles

Detail = shapes.ApplicationDetailSerializer
Comment = shapes.ApplicationCommentSerializer


@for_roles(*authority.PARTIES)
class ApplicationViewSet(SignedInView, viewsets.ReadOnlyModelViewSet):
    queryset = Application.objects.none()

    def get_queryset(self) -> QuerySet[Application]:
        asked = self.request.query_params if self.action == "list" else {}
        boxes = {"inbox": authority.awaiting, "mine": authority.own}
        found = boxes.get(asked.get("box", ""), authority.visible_to)(self.user).select_related("fonds")
        return found.filter(state=asked["state"].replace("\0", "")) if asked.get("state") else found

    def get_serializer_class(self) -> Any:
        return shapes.ApplicationSerializer if self.action == "list" else Detail

    @extend_schema(parameters=[OpenApiParameter("box", enum=["inbox", "mine"]), OpenApiParameter("state")])
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return super().list(request, *args, **kwargs)

    @extend_schema(request=shapes.NewApplicationSerializer, responses={201: Detail})
    def create(self, request: Request) -> Response:
        terms = self.validated(shapes.NewApplicationSerializer)
        records = records_among(Record.objects.visible_to(self.user), terms.pop("records", []))
        if "fonds" in terms:
            terms["fonds"] = fonds_among(self.user.fonds_with(*authority.PARTIES), terms["fonds"])
        if "walk_in" in terms:
            terms["walk_in"] = applying.WalkIn(**terms["walk_in"])
        return self._answer(applying.apply(self.user, records, **terms), status.HTTP_201_CREATED)

    def _answer(self, application: Application, code: int = status.HTTP_200_OK) -> Response:
        return Response(self.get_serializer(application).data, code)

    def _take(self, operation: Callable[..., Any], shape: Any = Comment, **renamed: str) -> Response:
        """`renamed` maps each field that lists the application's own records to the operation's argument."""
        application, terms = self.get_object(), self.validated(shape)
        for field in renamed.keys() & terms.keys():
            known = [record.pk for record in showing.known_records(self.user, application)]
            terms[renamed[field]] = records_among(Record.objects.filter(pk__in=known), terms.pop(field))
        operation(application, self.user, **terms)
        return self._answer(application)

    @extend_schema(request=shapes.ApprovalSerializer)
    @action(methods=["post"], detail=True)
    def approve(self, request: Request, id: str) -> Response:
        return self._take(deciding.approve, shapes.ApprovalSerializer, records="only")

    @extend_schema(request=Comment)
    @action(methods=["post"], detail=True)
    def reject(self, request: Request, id: str) -> Response:
        return self._take(deciding.reject)

    @extend_schema(request=Comment)
    @action(methods=["post"], detail=True)
    def revoke(self, request: Request, id: str) -> Response:
        return self._take(deciding.revoke)

    @extend_schema(request=Comment)
    @action(methods=["post"], detail=True, url_path="return", url_name="return")
    def send_back(self, request: Request, id: str) -> Response:
        return self._take(deciding.send_back)

    @extend_schema(request=Comment)
    @action(methods=["post"], detail=True)
    def close(self, request: Request, id: str) -> Response:
        return self._take(deciding.close)

    @extend_schema(request=Comment)
    @action(methods=["post"], detail=True)
    def withdraw(self, request: Request, id: str) -> Response:
        return self._take(applying.withdraw)

    @extend_schema(request=shapes.ResubmissionSerializer)
    @action(methods=["post"], detail=True)
    def resubmit(self, request: Request, id: str) -> Response:
        return self._take(applying.resubmit, shapes.ResubmissionSerializer, leave_out="leave_out")

    @extend_schema(request=shapes.HandOverSerializer)
    @action(methods=["post"], detail=True)
    def lend(self, request: Request, id: str) -> Response:
        return self._take(loans.lend, shapes.HandOverSerializer, records="only")

    @extend_schema(request=shapes.ResolutionSerializer)
    @action(methods=["post"], detail=True)
    def resolve(self, request: Request, id: str) -> Response:
        application, terms = self.get_object(), self.validated(shapes.ResolutionSerializer)
        records = records_among(Record.objects.visible_to(self.user), terms.pop("records"))
        deciding.resolve(application, self.user, records, **terms)
        return self._answer(application)

    @extend_schema(request=shapes.RenewalSerializer, responses={201: Detail})
    @action(methods=["post"], detail=True)
    def renew(self, request: Request, id: str) -> Response:
        renewal = applying.renew(self.get_object(), self.user, **self.validated(shapes.RenewalSerializer))
        return self._answer(renewal, status.HTTP_201_CREATED)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True)
    def form(self, request: Request, id: str) -> HttpResponseBase:
        """利用申请审批单"""
        return download_response(printing.approval_form(self.get_object(), self.user), "利用申请审批单.pdf")

    @extend_schema(responses={(200, "*/*"): OpenApiTypes.BINARY})
    @action(detail=True)
    def letter(self, request: Request, id: str) -> HttpResponseBase:
        letter = get_object_or_404(Letter, application=self.get_object())
        return download_response(bytes(letter.content), letter.name)

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=force or self.action in ("form", "letter"))
