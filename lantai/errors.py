"""Errors that reach no view: a page for people, and JSON for callers of the API."""

import logging
import sys
from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseServerError, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

from archives.core.ailments import cause_of

Handler = Callable[..., HttpResponse]


def _handler(status: HTTPStatus, page: Handler) -> Handler:
    def handle(request: HttpRequest, *arguments: Any, **named: Any) -> HttpResponse:
        if request.path.startswith("/api/"):
            return JsonResponse({"detail": f"{status.phrase}. See /api/schema/."}, status=status)
        return page(request, *arguments, **named)

    return handle


def _server_error(request: HttpRequest) -> HttpResponse:
    """The cause names folders, so it is for the server's log and `lantai doctor`, not for the visitor."""
    cause = (error := sys.exception()) and cause_of(error)
    if cause:
        logging.getLogger(__name__).error("%s", cause.en)
    return HttpResponseServerError(render_to_string("500.html", {"ailing": bool(cause)}))


bad_request = _handler(HTTPStatus.BAD_REQUEST, defaults.bad_request)
not_found = _handler(HTTPStatus.NOT_FOUND, defaults.page_not_found)
server_error = _handler(HTTPStatus.INTERNAL_SERVER_ERROR, _server_error)
