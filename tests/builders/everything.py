"""One object of each kind that a route can name, all in one fonds and all bearing the same secrets."""

from datetime import timedelta

from django.contrib.auth.models import Group
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from access.applications import applying, deciding, loans
from access.permissions.grants import grant
from access.reading import certifying
from archives.disposal import appraising
from archives.filing.channels.uploads import begin_upload
from archives.keeping.conversion.planning import make_plan
from archives.keeping.preservation.models import Location, SampleCheck
from archives.records import volumes
from archives.workbench.boxes import packing
from archives.workbench.catalogues.models import CatalogueImport
from infopack.converting import Target
from infopack.model import VolumeDescription
from infopack.tables.schedule import ScheduleEntry
from tests.builders.files import image_bytes, pdf_bytes
from tests.builders.holdings import file_records, package
from tests.builders.prefiling import complete_document, schedule_in_force
from tests.builders.scanned import with_files
from transfers.office import drafting

TITLE, TEXT, CODE = "绝不外泄的题名", "绝不外泄的正文", "BGS-7391"


def furnish(fonds, officer, approver, requester):
    """Returns the ids that routes take, by kind. `officer` has made whatever has a maker."""
    record, _expired, _due = file_records(
        fonds,
        package(7391, title=TITLE, text=TEXT, paper_code="纸-1"),
        package(7391, title=TITLE, year=2005, retention="D10"),
        package(7391, title=TITLE, year=2015),
    )
    [volume] = volumes.ensure_volumes(
        fonds, [VolumeDescription(code=CODE, title=TITLE, remarks=TEXT)], officer
    )
    volumes.put_in(volume, fonds.records.filter(pk=record.pk), officer)
    packing.pack_volumes(fonds.volumes.all(), officer)
    record.refresh_from_db()
    with_files(record, {"1.jpg": image_bytes(), "2.jpg": image_bytes()}, alone=False)
    letter = SimpleUploadedFile("信.pdf", pdf_bytes("介绍信"))
    application = applying.apply(requester, [record], purpose=TITLE, mode="paper", days=3, letter=letter)
    deciding.approve(application, approver)
    loans.lend(application, officer)
    grant(requester, [record], "view", until=timezone.now() + timedelta(days=1))
    copy = certifying.issue(officer, record, purpose=TITLE, address="")
    Group.objects.create(name="巡察组")
    appraisal = appraising.open_appraisal(appraising.expired(officer), officer)
    schedule = schedule_in_force(fonds, [ScheduleEntry(number="1", text=TITLE, retention="D30")])
    document = complete_document(fonds, officer, title=TITLE, hand_over=False)
    plan = make_plan(fonds, officer, Target.PDF, ["html"], TITLE, year=record.year)
    upload = begin_upload(fonds, officer, f"{TITLE}.zip", 10, "0" * 64)
    catalogue = CatalogueImport.objects.create(fonds=fonds, name=f"{TITLE}.csv")
    transfer = drafting.draft_transfer(fonds, officer, drafting.Plan(year=2015, profile="jiangxi-2020"))
    sample = SampleCheck.objects.create(
        fonds=fonds,
        location=Location.objects.create(name="硬盘", kind="offline", path="/nowhere"),
        seed="1",
        percent=10,
        population=3,
        size=1,
    )
    sample.items.create(record=record)

    named = (
        record,
        application,
        copy,
        fonds,
        appraisal,
        schedule,
        document,
        plan,
        catalogue,
        transfer,
        sample,
        volume,
        fonds.boxes.get(),
    )
    ids = {type(one).__name__: one.uuid for one in named} | {
        "file": record.files.get(name="正文.pdf").uuid,
        "pre-filed file": document.parts.first().uuid,
        "batch": record.batch_uuid,
        "upload": upload.batch.uuid,
    }
    return {kind: str(one) for kind, one in ids.items()}
