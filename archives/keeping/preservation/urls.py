from django.urls import path

from archives.keeping.preservation import tasks
from archives.keeping.preservation.views import audits, backups, carriers, moves, samples

app_name = "preservation"
urlpatterns = [
    path("backups/", backups.LocationList.as_view(), name="locations"),
    path("backups/new/", backups.NewLocation.as_view(), name="new_location"),
    path("backups/policy/", backups.Policy.as_view(), name="policy"),
    path("backups/register/", backups.BackupList.as_view(), name="backups"),
    path("backups/register/<int:year>.pdf", backups.backup_register, name="backup_register"),
    path("backups/restored/", backups.RestoredList.as_view(), name="restored"),
    path("backups/<uuid:uuid>/", backups.LocationPage.as_view(), name="location"),
    path("backups/<uuid:uuid>/edit/", backups.EditLocation.as_view(), name="edit_location"),
    path("backups/<uuid:uuid>/run/", backups.start_on_location, {"kind": tasks.backup}, name="back_up"),
    path("backups/<uuid:uuid>/drill/", backups.start_on_location, {"kind": tasks.drill}, name="drill"),
    path("backups/carriers/", carriers.CarrierList.as_view(), name="carriers"),
    path("backups/carriers/new/", carriers.CarrierPage.as_view(), name="new_carrier"),
    path("backups/carriers/<uuid:uuid>/", carriers.CarrierPage.as_view(), name="carrier"),
    path("audits/", audits.AuditList.as_view(), name="audits"),
    path("audits/new/", audits.new_audit, name="new_audit"),
    path("audits/repair/", audits.Repair.as_view(), name="repair"),
    path("audits/<uuid:uuid>/", audits.AuditPage.as_view(), name="audit"),
    path("audits/<uuid:uuid>/resume/", audits.resume_audit, name="resume_audit"),
    path("audits/<uuid:uuid>/record.pdf", audits.audit_record, name="audit_record"),
    path("audits/samples/", samples.SampleList.as_view(), name="samples"),
    path("audits/samples/new/", samples.NewSample.as_view(), name="new_sample"),
    path("audits/samples/<uuid:uuid>/", samples.SamplePage.as_view(), name="sample"),
    path("audits/samples/<uuid:uuid>/resume/", samples.resume_sample, name="resume_sample"),
    path("audits/samples/<uuid:uuid>/conclude/", samples.Conclude.as_view(), name="conclude_sample"),
    path("audits/samples/<uuid:uuid>/files/<uuid:file_uuid>/", samples.sample_file, name="sample_file"),
    path("audits/samples/<uuid:uuid>/record.pdf", samples.sample_record, name="sample_record"),
    path("migrations/", moves.MigrationList.as_view(), name="migrations"),
    path("migrations/new/", moves.NewMigration.as_view(), name="new_migration"),
    path("migrations/<uuid:uuid>/", moves.migration_page, name="migration"),
    *(
        path(f"migrations/<uuid:uuid>/{action}/", moves.Decide.as_view(action=action), name=action)
        for action in ("approve", "reject", "withdraw")
    ),
    path("migrations/<uuid:uuid>/run/", moves.run_migration, name="run_migration"),
    path("migrations/<uuid:uuid>/remove-old/", moves.RemoveOld.as_view(), name="remove_old"),
    path("migrations/<uuid:uuid>/register.pdf", moves.migration_register, name="migration_register"),
]
