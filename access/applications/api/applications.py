"""Applying, and every step of an application."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response

from access.applications import applying, authority, deciding, loans, printing, showing
from access.applications.api import serializers as shapes
from access.applications.models import Application, Letter
from access.permissions.api.fields import fonds_among, records_among
from archives.core.api.views import VisibleViewSet, route
from archives.models import Record
from pagekit.downloads import download_response
from pagekit.rules import for_roles

Detail = shapes.ApplicationDetailSerializer
Comment = shapes.ApplicationCommentSerializer


@for_roles(*authority.PARTIES)
class ApplicationViewSet(VisibleViewSet):
    queryset = Application.objects.none()
    serializer_class = Detail
    list_serializer_class = shapes.ApplicationSerializer

    def get_queryset(self) -> QuerySet[Application]:
        asked = self.request.query_params if self.action == "list" else {}
        boxes = {"inbox": authority.awaiting, "mine": authority.own}
        found = boxes.get(asked.get("box", ""), authority.visible_to)(self.user).select_related("fonds")
        return found.filter(state=asked["state"].replace("\0", "")) if asked.get("state") else found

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

    @route("post", request=shapes.ApprovalSerializer)
    def approve(self, request: Request, id: str) -> Response:
        return self._take(deciding.approve, shapes.ApprovalSerializer, records="only")

    @route("post", request=Comment)
    def reject(self, request: Request, id: str) -> Response:
        return self._take(deciding.reject)

    @route("post", request=Comment)
    def revoke(self, request: Request, id: str) -> Response:
        return self._take(deciding.revoke)

    @route("post", request=Comment, url_path="return", url_name="return")
    def send_back(self, request: Request, id: str) -> Response:
        return self._take(deciding.send_back)

    @route("post", request=Comment)
    def close(self, request: Request, id: str) -> Response:
        return self._take(deciding.close)

    @route("post", request=Comment)
    def withdraw(self, request: Request, id: str) -> Response:
        return self._take(applying.withdraw)

    @route("post", request=shapes.ResubmissionSerializer)
    def resubmit(self, request: Request, id: str) -> Response:
        return self._take(applying.resubmit, shapes.ResubmissionSerializer, leave_out="leave_out")

    @route("post", request=shapes.HandOverSerializer)
    def lend(self, request: Request, id: str) -> Response:
        return self._take(loans.lend, shapes.HandOverSerializer, records="only")

    @route("post", request=shapes.ResolutionSerializer)
    def resolve(self, request: Request, id: str) -> Response:
        application, terms = self.get_object(), self.validated(shapes.ResolutionSerializer)
        records = records_among(Record.objects.visible_to(self.user), terms.pop("records"))
        deciding.resolve(application, self.user, records, **terms)
        return self._answer(application)

    @route("post", request=shapes.RenewalSerializer, responses={201: Detail})
    def renew(self, request: Request, id: str) -> Response:
        renewal = applying.renew(self.get_object(), self.user, **self.validated(shapes.RenewalSerializer))
        return self._answer(renewal, status.HTTP_201_CREATED)

    @route("get", responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def form(self, request: Request, id: str) -> HttpResponseBase:
        """利用申请审批单"""
        return download_response(printing.approval_form(self.get_object(), self.user), "利用申请审批单.pdf")

    @route("get", responses={(200, "*/*"): OpenApiTypes.BINARY})
    def letter(self, request: Request, id: str) -> HttpResponseBase:
        letter = get_object_or_404(Letter, application=self.get_object())
        return download_response(bytes(letter.content), letter.name)

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=force or self.action in ("form", "letter"))
