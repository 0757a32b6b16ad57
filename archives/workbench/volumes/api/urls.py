from django.urls import include, path
from rest_framework.routers import SimpleRouter

from archives.workbench.volumes.api import volumes

router = SimpleRouter()
router.register("volumes", volumes.VolumeViewSet, "api-volume")

urlpatterns = [path("v1/", include(router.urls))]
