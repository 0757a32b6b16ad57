"""Collects every app's routes: pages from its `urls.py`, and the API from its `api/urls.py`."""

from django.http import response
from django.urls import URLPattern, URLResolver, include, path

from lantai import errors
from lantai.health import healthz
from lantai.metrics import Metrics
from lantai.web_server import LONGEST_ADDRESS
from pagekit.features import feature_modules

handler400, handler404, handler500 = errors.bad_request, errors.not_found, errors.server_error

# A page may lead back to the longest search, for which Django's own limit is too low.
response.MAX_URL_REDIRECT_LENGTH = LONGEST_ADDRESS  # type: ignore[attr-defined]

urlpatterns: list[URLPattern | URLResolver] = [path("healthz", healthz), path("metrics", Metrics.as_view())]
urlpatterns += [path("", include(module)) for module in feature_modules("urls")]
urlpatterns += [path("api/", include(module)) for module in feature_modules("api.urls")]
