from django.urls import path

from archives.workbench.categories import holdings_views, views

app_name = "categories"
_SCHEME = "categories/<uuid:uuid>"
_ONE = f"{_SCHEME}/of/<str:category>"
urlpatterns = [
    path("categories/", views.Scheme.as_view(), name="scheme"),
    path(f"{_SCHEME}/", views.Scheme.as_view(), name="scheme"),
    path(f"{_SCHEME}/import/", views.Import.as_view(), name="import"),
    path(f"{_SCHEME}/new/", views.NewCategory.as_view(), name="new"),
    path(f"{_ONE}/", views.CategoryPage.as_view(), name="category"),
    path(f"{_ONE}/change/", views.ChangeCategory.as_view(), name="change"),
    path(f"{_ONE}/remove/", views.RemoveCategory.as_view(), name="remove"),
    path(f"{_ONE}/field/", views.SaveField.as_view(), name="field"),
    path(f"{_ONE}/field/remove/", views.RemoveField.as_view(), name="remove_field"),
    path(f"{_ONE}/misfits/", holdings_views.Misfits.as_view(), name="misfits"),
    path(f"{_ONE}/kept-columns/", holdings_views.MapColumns.as_view(), name="mapping"),
]
