"""Refusals as API answers."""

from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import Http404
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from rest_framework import status
from rest_framework.exceptions import NotFound
from rest_framework.response import Response

from archives.core.refusals import NotAllowed, Refused
from infopack.text import InputError


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler  # which imports this module by its setting

    if isinstance(error, NotAllowed):
        return Response({"detail": str(error)}, status.HTTP_403_FORBIDDEN)
    if isinstance(error, Refused):
        return Response({"detail": str(error)}, status.HTTP_409_CONFLICT)
    if isinstance(error, InputError):
        return Response({"detail": error.text.in_language(get_language())}, status.HTTP_400_BAD_REQUEST)
    if isinstance(error, TooManyFilesSent):
        message = _("One request takes %(most)d files (files_per_request). Send the batch as one ZIP.")
        detail = message % {"most": settings.DATA_UPLOAD_MAX_NUMBER_FILES}
        return Response({"detail": detail}, status.HTTP_400_BAD_REQUEST)
    if isinstance(error, TooManyFieldsSent | RequestDataTooBig):
        message = _("The request has over %(fields)d fields or %(bytes)d bytes. Send it in parts.")
        limits = {
            "fields": settings.DATA_UPLOAD_MAX_NUMBER_FIELDS,
            "bytes": settings.DATA_UPLOAD_MAX_MEMORY_SIZE,
        }
        return Response({"detail": message % limits}, status.HTTP_400_BAD_REQUEST)
    if isinstance(error, RecursionError) and "decoding a JSON" in str(error):
        message = _("The JSON is nested too deeply. See the API's schema for its form.")
        return Response({"detail": message}, status.HTTP_400_BAD_REQUEST)
    if isinstance(error, Http404):
        error = NotFound()  # Django's own words name the model, in English
    return exception_handler(error, context)
