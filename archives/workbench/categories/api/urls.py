from django.urls import path

from archives.workbench.categories.api import schemes

urlpatterns = [path("v1/categories/", schemes.Schemes.as_view(), name="api-categories")]
