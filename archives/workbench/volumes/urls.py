from django.urls import path

from archives.workbench.volumes.views import editing, linking, volume, volume_list

app_name = "volumes"
urlpatterns = [
    path("records/volumes/", volume_list.VolumeList.as_view(), name="list"),
    path("records/volumes/link/", linking.LinkEntries.as_view(), name="link"),
    path("records/volumes/new/", editing.NewVolume.as_view(), name="new"),
    path("records/volumes/<uuid:uuid>/", volume.VolumePage.as_view(), name="volume"),
    path("records/volumes/<uuid:uuid>/log/", volume.VolumeLog.as_view(), name="log"),
    path("records/volumes/<uuid:uuid>/correct/", editing.CorrectVolume.as_view(), name="correct"),
    path("records/volumes/<uuid:uuid>/add/", editing.AddItems.as_view(), name="add"),
]
