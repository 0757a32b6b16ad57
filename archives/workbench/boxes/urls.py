from django.urls import path

from archives.workbench.boxes import views

app_name = "boxes"
urlpatterns = [
    path("records/boxes/", views.BoxList.as_view(), name="list"),
    path("records/boxes/<uuid:uuid>/", views.BoxPage.as_view(), name="box"),
]
