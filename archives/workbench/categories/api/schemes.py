import msgspec
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from archives.core.api.views import SignedInView
from archives.core.models import KEEPERS, Fonds
from archives.records.categories import fonds_read_by, scheme_of
from archives.records.gate import READERS
from pagekit.rules import for_roles


class SchemeSerializer(serializers.Serializer):
    fonds = serializers.CharField()
    categories = serializers.ListField(
        child=serializers.DictField(), help_text="As in an exported scheme. Defaults are left out."
    )


@for_roles(*KEEPERS, *READERS)
class Schemes(SignedInView):
    queryset = Fonds.objects.none()
    pagination_class = None

    @extend_schema(responses=SchemeSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The categories and fields of each fonds in which the caller keeps or reads records."""
        several = fonds_read_by(self.user)
        return Response(
            [{"fonds": one.code, "categories": msgspec.to_builtins(scheme_of(one))} for one in several]
        )
