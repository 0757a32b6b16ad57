from django.urls import path

from archives.filing.channels.soap.endpoint import FilingService

app_name = "intake"
urlpatterns = [path("soap/filing", FilingService.as_view(), name="soap")]
