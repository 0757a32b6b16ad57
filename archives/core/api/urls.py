from django.urls import path
from drf_spectacular.views import SpectacularAPIView

from pagekit.rules import public


@public("It describes the routes, and holds nothing of the office's.")
class Schema(SpectacularAPIView):
    pass


urlpatterns = [path("schema/", Schema.as_view(), name="api-schema")]
