"""What the API's views share."""

from collections.abc import Callable
from typing import Any, cast

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.serializers import Serializer
from rest_framework.views import APIView
from rest_framework.viewsets import ReadOnlyModelViewSet

from archives.core.models import User

UUID_PATTERN = "[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}"


def route(method: Any, *, detail: bool = True, **options: Any) -> Callable[[Any], Any]:
    """A view set's `action`, with the `request`, `responses` and `parameters` of its schema."""
    schema = {name: options.pop(name) for name in ("request", "responses", "parameters") if name in options}
    return lambda view: extend_schema(**schema)(action([method], detail=detail, **options)(view))


class AnyAccept(APIView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """For a view that answers with a file, whatever `Accept` asks for."""
        return super().perform_content_negotiation(request, force=True)


class SignedInView(GenericAPIView):
    """An object's `id` in the API is its uuid, which outlives a rebuild or a restore."""

    lookup_field = "uuid"
    lookup_url_kwarg = "id"
    lookup_value_regex = UUID_PATTERN

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def validated(self, serializer_class: type[Serializer], data: Any = None) -> dict[str, Any]:
        data = self.request.data if data is None else data
        serializer = serializer_class(data=data, context=self.get_serializer_context())
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)


class VisibleViewSet(SignedInView, ReadOnlyModelViewSet):
    queryset: Any  # empty: it only names the model
    list_serializer_class: Any = None

    def get_queryset(self) -> QuerySet[Any]:
        return self.queryset.model.objects.visible_to(self.user).select_related("fonds")

    def get_serializer_class(self) -> Any:
        return (self.action == "list" and self.list_serializer_class) or self.serializer_class
