"""Finding records, and downloading their files."""

from functools import cached_property
from typing import Any

import msgspec
from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from archives.core import events
from archives.core.api.views import AnyAccept, SignedInView, VisibleViewSet, route
from archives.records import contents
from archives.records.categories import category_of, name_of
from archives.records.gate import Action
from archives.records.masking import Masking
from archives.records.models import FileKind, Record, RecordFile
from archives.search.api.listing import CappedPagination
from archives.search.filters import RecordFilter
from archives.search.finding import Search
from archives.search.snippets import snippets_for
from archives.search.views.record_list import RecordList
from pagekit.downloads import download_response
from pagekit.rules import signed_in

ORDERS = {"code": "sort_key", "date": "date", "retention": "retention", "filed_at": "filed_at"}
QUESTION = [
    *(OpenApiParameter(name, description=str(one.label)) for name, one in RecordFilter.base_filters.items()),
    OpenApiParameter("sort", enum=[sign + name for name in ORDERS for sign in ("", "-")]),
]


class FileSerializer(serializers.ModelSerializer):
    id = serializers.UUIDField(source="uuid")
    name = serializers.SerializerMethodField()
    url = serializers.SerializerMethodField(help_text="Gives the file to those who may download it.")

    class Meta:
        model = RecordFile
        fields = ["id", "name", "url", "kind", "role", "format", "pages", "size", "sha256"]

    def get_name(self, file: RecordFile) -> str:
        return self.context["masking"].text(file.record, file.name)

    def get_url(self, file: RecordFile) -> str:
        return self.context["request"].build_absolute_uri(reverse("api-file", args=[file.uuid]))


class RecordSerializer(serializers.ModelSerializer):
    id = serializers.UUIDField(source="uuid")
    fonds = serializers.CharField(source="fonds.code")

    class Meta:
        model = Record
        fields = [
            *("id", "code", "title", "fonds", "document_number", "author", "date", "year", "category"),
            *("retention", "level", "state", "has_gap", "version", "filed_at"),
        ]

    def to_representation(self, record: Record) -> dict[str, Any]:
        return super().to_representation(self.context["masking"].row(record))


class SnippetSerializer(serializers.Serializer):
    html = serializers.CharField(help_text="Escaped text, with the hits in `<mark>`.")
    file = serializers.CharField(help_text="The file's name; empty for a hit in the entry.")


class FoundRecordSerializer(RecordSerializer):
    snippet = serializers.SerializerMethodField()

    class Meta(RecordSerializer.Meta):
        fields = [*RecordSerializer.Meta.fields, "snippet"]

    @extend_schema_field(SnippetSerializer(allow_null=True))
    def get_snippet(self, record: Record) -> Any:
        snippet = self.context["snippets"].get(record.pk)
        return snippet and SnippetSerializer(snippet).data


class RecordDetailSerializer(RecordSerializer):
    description = serializers.DictField(read_only=True, help_text="Empty fields are left out.")
    category_name = serializers.CharField(read_only=True)
    field_values = serializers.DictField(
        read_only=True, help_text="By the key of each field of its category. Filter a list by `field_KEY`."
    )
    process = serializers.ListField(child=serializers.DictField(), read_only=True)
    components = serializers.ListField(
        child=serializers.DictField(), read_only=True, help_text="Those on paper and missing ones too."
    )
    files = serializers.SerializerMethodField(help_text="The components.")
    other_files = serializers.SerializerMethodField(
        help_text="Receipts, packages as received, and other copies."
    )

    class Meta(RecordSerializer.Meta):
        fields = [
            *RecordSerializer.Meta.fields,
            "description",
            "category_name",
            "field_values",
            "process",
            "components",
            "files",
            "other_files",
        ]

    def to_representation(self, record: Record) -> dict[str, Any]:
        document = self.context["masking"].document(record)
        components = [
            {
                "name": one.name,
                "role": one.role,
                "collection": one.collection,
                "reason": one.reason,
                "level": one.level or document.level,
                "file": one.file and one.file.name,
                "extra": one.extra,
            }
            for one in document.components
        ]
        parts = {"description": document.description, "process": document.process, "components": components}
        fields = category_of(record.fonds, record.category).fields
        own = {
            "category_name": name_of(record.fonds, record.category),
            "field_values": {field.key: field.value_in(document.description) for field in fields},
        }
        return super().to_representation(record) | msgspec.to_builtins(parts) | own

    def _listed(self, record: Record) -> QuerySet[RecordFile]:
        return record.files.visible_to(self.context["request"].user, Action.FIND)

    @extend_schema_field(FileSerializer(many=True))
    def get_files(self, record: Record) -> Any:
        components = self._listed(record).filter(kind=FileKind.COMPONENT)
        return FileSerializer(components, many=True, context=self.context).data

    @extend_schema_field(FileSerializer(many=True))
    def get_other_files(self, record: Record) -> Any:
        others = self._listed(record).exclude(kind=FileKind.COMPONENT)
        return FileSerializer(others, many=True, context=self.context).data


@signed_in
class RecordViewSet(VisibleViewSet):
    queryset = Record.objects.none()
    pagination_class = CappedPagination
    serializer_class = RecordDetailSerializer
    list_serializer_class = FoundRecordSerializer

    @cached_property
    def masking(self) -> Masking:
        return Masking(self.user)

    def get_queryset(self) -> QuerySet[Record]:
        return Record.objects.visible_to(self.user)

    def get_serializer_context(self) -> dict[str, Any]:
        return {**super().get_serializer_context(), "masking": self.masking}

    def _search(self) -> Search:
        question = RecordFilter(self.request.query_params, self.get_queryset(), request=self.request)
        if not question.is_valid():
            raise serializers.ValidationError(question.errors)
        records = question.qs.order_by(*self._order()).defer("document_json")
        return Search(records, self.user, question.terms)

    def _order(self) -> tuple[str, str]:
        asked = self.request.query_params.get("sort") or "code"
        sign, name = "-" * asked.startswith("-"), asked.removeprefix("-")
        if name not in ORDERS:
            message = _("Sort by one of: %(names)s.") % {"names": ", ".join(ORDERS)}
            raise serializers.ValidationError({"sort": [message]})
        return sign + ORDERS[name], f"{sign}pk"

    @extend_schema(parameters=QUESTION)
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        search, pages = self._search(), CappedPagination()
        results = pages.results(search, request)
        found = [*search.shown(results.page.items).prefetch_related("fonds")]
        context = self.get_serializer_context() | {"snippets": snippets_for(search, found, self.masking)}
        return pages.response(results, request, FoundRecordSerializer(found, many=True, context=context).data)

    @route(
        "get",
        parameters=QUESTION,
        responses={(200, "*/*"): OpenApiTypes.BINARY},
        detail=False,
        url_path="export/(?P<kind>csv|xlsx)",
    )
    def export(self, request: Request, kind: str) -> HttpResponseBase:
        """All that matches, as the record list exports it."""
        return RecordList.export_of(self._search().all(), request, kind)

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        record = self.get_object()
        events.RECORD_VIEWED.write(self.user, record=record)
        return Response(self.get_serializer(record).data)


@signed_in
class FileDownload(AnyAccept, SignedInView):
    queryset = RecordFile.objects.none()

    def get_queryset(self) -> QuerySet[RecordFile]:
        return RecordFile.objects.visible_to(self.user, Action.DOWNLOAD).select_related("record__fonds")

    @extend_schema(responses={(200, "application/json"): OpenApiTypes.ANY, (200, "*/*"): OpenApiTypes.BINARY})
    def get(self, request: Request, id: str) -> StreamingHttpResponse:
        file = self.get_object()
        name = Masking(self.user).text(file.record, file.name)
        return download_response(contents.release(file, self.user), name, size=file.size)
