from django.urls import path

from archives.workbench.mending import views

app_name = "upkeep"
urlpatterns = [
    path("records/<uuid:uuid>/correct/", views.Correct.as_view(), name="correct"),
    path("records/<uuid:uuid>/paper/", views.PaperTwin.as_view(), name="paper"),
    path("records/<uuid:uuid>/supply/", views.SupplyComponent.as_view(), name="supply"),
    path("gaps/", views.Gaps.as_view(), name="gaps"),
    path("without-paper/", views.ConditionsList.as_view(), name="conditions_list"),
    path("without-paper/<uuid:uuid>/", views.Conditions.as_view(), name="conditions"),
]
