"""What the API's views share."""

from typing import Any, cast

from rest_framework.generics import GenericAPIView
from rest_framework.serializers import Serializer

from archives.core.models import User

UUID_PATTERN = "[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}"


class SignedInView(GenericAPIView):
    """An object's `id` in the API is its uuid, which outlives a rebuild or a restore."""

    lookup_field = "uuid"
    lookup_url_kwarg = "id"
    lookup_value_regex = UUID_PATTERN

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def validated(self, serializer_class: type[Serializer]) -> dict[str, Any]:
        serializer = serializer_class(data=self.request.data, context=self.get_serializer_context())
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)
