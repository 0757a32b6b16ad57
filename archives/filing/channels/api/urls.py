from django.urls import include, path
from rest_framework.routers import SimpleRouter

from archives.filing.channels.api.batches import BatchViewSet
from archives.filing.channels.api.uploads import UploadViewSet

router = SimpleRouter()
router.register("batches", BatchViewSet, "api-batch")
router.register("uploads", UploadViewSet, "api-upload")

urlpatterns = [path("v1/", include(router.urls))]
