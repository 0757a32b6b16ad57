"""Reading volumes. Dates, counts and items are those that the caller may see."""

from typing import Any

import msgspec
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from archives.core.api.views import VisibleViewSet
from archives.records.masking import Masking
from archives.records.models import Volume
from archives.records.volume_contents import Contents, contents_of
from archives.records.volumes import VOLUME_VIEWED
from archives.search.api.records import RecordSerializer
from archives.workbench.volumes.finding import VolumeFilter
from pagekit.rules import signed_in


class VolumeSerializer(serializers.Serializer):
    id = serializers.UUIDField(source="volume.uuid")
    fonds = serializers.CharField(source="volume.fonds.code")
    code = serializers.CharField(source="volume.code")
    title = serializers.CharField(source="description.title")
    category = serializers.CharField(source="volume.category")
    year = serializers.IntegerField(source="volume.year", allow_null=True)
    retention = serializers.CharField()
    dates = serializers.ListField(child=serializers.CharField(), help_text="The first and the last.")
    items = serializers.IntegerField(source="count")
    pages = serializers.IntegerField(allow_null=True)
    destroyed = serializers.BooleanField()


class VolumeDetailSerializer(VolumeSerializer):
    description = serializers.SerializerMethodField(help_text="Empty fields are left out.")
    records = RecordSerializer(source="items", many=True, help_text="The items, in order.")

    def get_description(self, contents: Contents) -> dict[str, Any]:
        return msgspec.to_builtins(contents.description)


@signed_in
class VolumeViewSet(VisibleViewSet):
    queryset = Volume.objects.none()
    serializer_class = VolumeDetailSerializer
    list_serializer_class = VolumeSerializer

    @extend_schema(
        parameters=[
            OpenApiParameter(name, description=str(one.label))
            for name, one in VolumeFilter.base_filters.items()
        ]
    )
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        question = VolumeFilter(request.query_params, self.get_queryset(), request=request)
        if not question.is_valid():
            raise serializers.ValidationError(question.errors)
        found = contents_of(self.paginate_queryset(question.qs) or [], self.user)
        return self.get_paginated_response(VolumeSerializer(found, many=True).data)

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        volume = self.get_object()
        VOLUME_VIEWED.write(
            self.user, fonds=volume.fonds, subject=volume.object_id, detail={"code": volume.code}
        )
        [contents] = contents_of([volume], self.user)
        for record in contents.items:
            record.fonds = volume.fonds
        return Response(VolumeDetailSerializer(contents, context={"masking": Masking(self.user)}).data)
