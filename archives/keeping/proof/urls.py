from django.urls import path

from archives.keeping.proof.views import evidence, log

app_name = "lifecycle"
urlpatterns = [
    path("log/", log.Log.as_view(), name="log"),
    path("records/<uuid:uuid>/history/", log.History.as_view(), name="history"),
    path("records/<uuid:uuid>/premis.xml", log.download_premis, name="premis"),
    path("records/<uuid:uuid>/evidence.zip", evidence.download_bundle, name="bundle"),
    path("evidence/", evidence.overview, name="evidence"),
    path("evidence/authority.pem", evidence.download_authority, name="authority"),
    path("evidence/retry/", evidence.retry_now, name="retry"),
    path("evidence/rotate/", evidence.RotateKeys.as_view(), name="rotate"),
]
