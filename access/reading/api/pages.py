"""A file's pages, as the reading room shows them."""

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from access.reading import room
from access.reading.views.room import picture_response
from archives.core.api.views import AnyAccept, SignedInView
from archives.models import RecordFile
from pagekit.rules import signed_in


class PageCountSerializer(serializers.Serializer):
    count = serializers.IntegerField()
    text_only = serializers.BooleanField(
        help_text="The pages show bare text, as LibreOffice is not installed."
    )


class PictureOptionsSerializer(serializers.Serializer):
    size = serializers.ChoiceField(list(room.WIDTHS), default="normal")
    turn = serializers.ChoiceField(room.TURNS, default=0, help_text="Degrees clockwise.")


class _FileView(SignedInView):
    queryset = RecordFile.objects.none()

    def get_queryset(self) -> QuerySet[RecordFile]:
        return room.files_open_to(self.user)


@signed_in
class FilePages(_FileView):
    """How many pages a file has in the reading room."""

    serializer_class = PageCountSerializer

    @extend_schema(operation_id="files_pages_count")
    def get(self, request: Request, id: str) -> Response:
        file = self.get_object()
        return Response({"count": room.page_count(file, self.user), "text_only": room.is_text_only(file)})


@signed_in
class PagePicture(AnyAccept, _FileView):
    """A page, counted from 1, with the caller's name and the time burnt in."""

    @extend_schema(
        parameters=[PictureOptionsSerializer], responses={(200, "image/jpeg"): OpenApiTypes.BINARY}
    )
    def get(self, request: Request, id: str, number: int) -> HttpResponse:
        file, options = self.get_object(), self.validated(PictureOptionsSerializer, request.query_params)
        return picture_response(room.read_page(file, self.user, number, **options))
