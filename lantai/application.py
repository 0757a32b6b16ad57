"""The web application, loaded and ready for its first request."""

import gc

from django.core.handlers.wsgi import WSGIHandler
from django.urls import get_resolver

from archives.core.minimums import require_libraries
from lantai.cli import start_django

start_django()
require_libraries(status=3)  # after any other, gunicorn would start the worker again and again
application = WSGIHandler()

# Importing the views now keeps the first page quick, and a server that cannot work from looking healthy.
get_resolver().url_patterns  # noqa: B018
gc.freeze()
