from django.urls import path

from archives.filing.views import batch, batch_decisions, batch_downloads, batch_list, samples, upload
from archives.records.views import fonds_settings, home, record, record_files
from archives.search.views import record_list

app_name = "archives"
urlpatterns = [
    path("", home.home, name="home"),
    path("batches/", batch_list.BatchList.as_view(), name="batch_list"),
    path("batches/upload/", upload.upload, name="upload"),
    path("batches/samples/<slug:kind>/", samples.sample_batch, name="sample_batch"),
    path("batches/<uuid:uuid>/", batch.by_package, name="batch"),
    path("batches/<uuid:uuid>/checks/", batch.by_rule, name="batch_rules"),
    path("batches/<uuid:uuid>/log/", batch.BatchLog.as_view(), name="batch_log"),
    path("batches/<uuid:uuid>/progress/", batch.progress, name="batch_progress"),
    path("batches/<uuid:uuid>/files/", upload.add_files, name="upload_files"),
    path("batches/<uuid:uuid>/finish/", upload.finish, name="upload_finish"),
    path("batches/<uuid:uuid>/accept/", batch_decisions.Accept.as_view(), name="batch_accept"),
    path("batches/<uuid:uuid>/send-back/", batch_decisions.SendBack.as_view(), name="batch_send_back"),
    path("batches/<uuid:uuid>/file-the-rest/", batch_decisions.FileTheRest.as_view(), name="batch_split"),
    path("batches/<uuid:uuid>/register/", batch_decisions.Register.as_view(), name="batch_register"),
    path("batches/<uuid:uuid>/form.pdf", batch_downloads.download_form, name="batch_form"),
    path(
        "batches/<uuid:uuid>/report.xlsx", batch_downloads.download_report, {"format": "xlsx"}, "batch_report"
    ),
    path(
        "batches/<uuid:uuid>/report.json", batch_downloads.download_report, {"format": "json"}, "batch_json"
    ),
    path("records/", record_list.RecordList.as_view(), name="record_list"),
    path("records/<uuid:uuid>/", record.record_page, name="record"),
    path("records/<uuid:uuid>/log/", record.RecordLog.as_view(), name="record_log"),
    path("records/<uuid:uuid>/files/", record_files.all_files, name="record_files"),
    path("files/<uuid:uuid>/", record.download_file, name="file"),
    path("fonds-settings/", fonds_settings.overview, name="fonds_settings"),
    path("fonds-settings/<uuid:uuid>/", fonds_settings.overview, name="fonds_settings"),
    path(
        "fonds-settings/<uuid:uuid>/departments/",
        fonds_settings.MendDepartment.as_view(),
        name="fonds_departments",
    ),
    path("fonds-settings/<uuid:uuid>/names/", fonds_settings.Names.as_view(), name="fonds_names"),
    path(
        "fonds-settings/<uuid:uuid>/formats/<slug:role>/",
        fonds_settings.Formats.as_view(),
        name="fonds_formats",
    ),
]
