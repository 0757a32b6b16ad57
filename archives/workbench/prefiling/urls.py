from django.urls import path

from archives.workbench.prefiling.views import arranging, document, entering, lists, statistics

app_name = "prefiling"
_ONE = "prefiling/<uuid:uuid>"
urlpatterns = [
    path("prefiling/", lists.DocumentList.as_view(), name="list"),
    path("prefiling/statistics/", statistics.Statistics.as_view(), name="statistics"),
    path("prefiling/new/", entering.NewDocument.as_view(), name="new"),
    path("prefiling/exports/<uuid:uuid>/", arranging.Export.as_view(), name="export"),
    path(f"{_ONE}/", document.DocumentPage.as_view(), name="document"),
    path(f"{_ONE}/details/", entering.Details.as_view(), name="details"),
    path(f"{_ONE}/process/", entering.Process.as_view(), name="process"),
    path(f"{_ONE}/no-file/", entering.Excuse.as_view(), name="excuse"),
    path(f"{_ONE}/delete/", entering.Delete.as_view(), name="delete"),
    path(f"{_ONE}/files/<uuid:part>/", document.download, name="download"),
    path(f"{_ONE}/arrange/", arranging.Arrange.as_view(), name="arrange"),
    path(f"{_ONE}/return/", arranging.Return.as_view(), name="return"),
    path("settings/code-patterns/", arranging.Patterns.as_view(), name="patterns"),
]
