from rest_framework.routers import SimpleRouter

from archives.workbench.volumes.api import volumes

router = SimpleRouter()
router.register("v1/volumes", volumes.VolumeViewSet, "api-volume")

urlpatterns = router.urls
