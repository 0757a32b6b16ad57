from django.urls import path

from archives.workbench.catalogues import views

app_name = "catalogues"
urlpatterns = [
    path("catalogues/", views.ImportList.as_view(), name="list"),
    path("catalogues/import/", views.Upload.as_view(), name="upload"),
    path("catalogues/export/", views.Export.as_view(), name="export"),
    path("catalogues/<uuid:uuid>/", views.preview, name="import"),
    path("catalogues/<uuid:uuid>/confirm/", views.Confirm.as_view(), name="confirm"),
    path("catalogues/<uuid:uuid>/drop/", views.drop, name="drop"),
]
