from rest_framework.routers import SimpleRouter

from archives.filing.channels.api.batches import BatchViewSet
from archives.filing.channels.api.uploads import UploadViewSet

router = SimpleRouter()
router.register("v1/batches", BatchViewSet, "api-batch")
router.register("v1/uploads", UploadViewSet, "api-upload")

urlpatterns = router.urls
