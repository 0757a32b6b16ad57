from django.urls import path

from archives.keeping.conversion.views import census, comparing, plans, steps

app_name = "conversion"
urlpatterns = [
    path("formats/", census.Census.as_view(), name="census"),
    path("formats/identify/", census.identify, name="identify"),
    path("conversions/", plans.Plans.as_view(), name="plans"),
    path("conversions/new/", plans.NewPlan.as_view(), name="new"),
    path("conversions/<uuid:uuid>/", plans.PlanPage.as_view(), name="plan"),
    path("conversions/<uuid:uuid>/start/", steps.start, name="start"),
    path("conversions/<uuid:uuid>/register.pdf", steps.download_register, name="register"),
    path("conversions/<uuid:uuid>/files/<int:position>/", comparing.Compare.as_view(), name="compare"),
    path("conversions/<uuid:uuid>/<slug:action>/", steps.Decide.as_view(), name="decide"),
]
