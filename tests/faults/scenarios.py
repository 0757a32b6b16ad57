"""The work that faults interrupt. Each begins with one record filed, whose filing was acknowledged."""

import shutil
from pathlib import Path

from archives.core import accounts, offices, vault
from archives.core.jobs import start_job
from archives.core.jobs.models import Job
from archives.core.store import FolderStorage
from archives.core.store.expectation import sound_inventory
from archives.core.store.layout import object_key
from archives.disposal import appraising, destruction
from archives.disposal import tasks as disposal_tasks
from archives.disposal.models import Appraisal, Decision
from archives.filing import tasks
from archives.keeping.preservation.backup.sets import BackupSet
from archives.keeping.preservation.models import Backup, Location, StoreMigration
from archives.keeping.preservation.moving import plans
from archives.models import Batch, Event, Record
from tests.builders.holdings import checked_batch, file_records, write_batch
from tests.builders.transfers import built, pdf_record
from tests.faults.installation import command, work
from transfers.events import RECORD_PACKED
from transfers.models import Arrival, Transfer

SCANNED = ("--attest-scan", "clean")


def once_each(kind, count):
    logged = list(Event.objects.filter(kind=kind, outcome="success").values_list("record_uuid", flat=True))
    assert len(logged) == len(set(logged)) == count, (kind, logged)


def contents_of(records):
    return {vault.store().read(one.object_id, file.path) for one in records for file in one.files.all()}


class Scenario:
    """`act` does the work, and can be repeated as a person would. `check` asserts that it was done once."""

    records = (1,)  # how many there may be at any moment; the last is how many in the end
    is_job = False  # a worker does it, not a command

    def __init__(self, folder):
        self.folder = folder
        vault.store().initialise()
        self.fonds = offices.add_fonds("J183", "示例省档案局")
        file_records(self.fonds, pdf_record(1))
        self.prepare()
        work()

    def user(self, role, name=None):
        user = accounts.add_user(name or role, password="test-password")
        accounts.give_role(user, role, fonds=None if role == "admin" else self.fonds)
        return user

    def check_whole(self):
        """What must hold even before the work is resumed."""
        assert Record.objects.count() in self.records


class Ingest(Scenario):
    records = (1, 3)

    def prepare(self):
        self.path = write_batch([pdf_record(2), pdf_record(3)], self.folder / "batch")

    def act(self):
        command("ingest", self.path, "--fonds", "J183", *SCANNED)

    def begun(self):
        return Batch.objects.count() > 1

    def done(self):
        return Record.objects.count() == 3

    def check(self):
        once_each("record.filed", 3)
        assert list(Batch.objects.exclude(state="returned").values_list("state", flat=True)) == ["filed"] * 2


class FilingJob(Ingest):
    """An officer accepts a batch, and a worker files it."""

    is_job = True

    def prepare(self):
        super().prepare()
        self.officer, self.batch = self.user("officer"), checked_batch(self.fonds, self.path)

    def act(self):
        tasks.accept_and_file(Batch.objects.get(pk=self.batch.pk), self.officer, "clean")
        work()

    def begun(self):
        return Batch.objects.get(pk=self.batch.pk).state != "passed"


class Destruction(Scenario):
    records, is_job = (3,), True

    def prepare(self):
        condemned = file_records(self.fonds, *(pdf_record(n, year=2001, retention="D10") for n in (2, 3)))
        self.contents = contents_of(condemned) - contents_of(Record.objects.filter(year=2014))
        self.officer = self.user("officer")
        self.appraisal = appraisal = appraising.open_appraisal(appraising.expired(self.officer), self.officer)
        appraising.decide(appraisal, appraisal.items.all(), self.officer, Decision.DESTROY, "无查考价值")
        appraising.submit(appraisal, self.officer)
        appraising.approve(appraisal, self.user("approver"))
        for name in ("first", "second"):
            destruction.witness(appraisal, self.user("clerk", name))
        for folder in (self.folder / "home").glob("batch-*"):
            shutil.rmtree(folder)

    def act(self):
        start_job(disposal_tasks.destroy, user=self.officer, appraisal=str(self.appraisal.uuid))
        work()

    def begun(self):
        return Job.objects.filter(name=disposal_tasks.destroy.name).exists()

    def done(self):
        return Appraisal.objects.get().state == "completed"

    def check_whole(self):
        super().check_whole()
        assert Record.objects.filter(state="destroyed").count() == (2 if self.done() else 0)

    def check(self):
        once_each(destruction.events.DESTROYED.name, 2)
        files = [path for path in self.folder.rglob("*") if path.is_file()]
        left = [path for path in files if path.read_bytes() in self.contents]
        assert self.contents and not left, left


class Building(Scenario):
    def prepare(self):
        self.out = self.folder / "out"

    def act(self):
        command("transfer", "--fonds", "J183", "--year", 2014, "--profile", "jiangxi-2020", "--out", self.out)

    def begun(self):
        return Transfer.objects.filter(state="building").exists()

    def done(self):
        return Transfer.objects.exclude(built_in="").exists()

    def check(self):
        transfer = Transfer.objects.get()
        assert list(self.out.iterdir()) == [Path(transfer.built_in)]
        assert transfer.items.count() == transfer.cover.records == 1
        once_each(RECORD_PACKED.name, 1)


class Acceptance(Scenario):
    records = (2, 4)

    def prepare(self):
        file_records(self.fonds, pdf_record(2))
        self.path = built(self.fonds, self.folder / "out").built_in

    def act(self):
        command("accept_transfer", self.path, *SCANNED)

    def begun(self):
        return Arrival.objects.exists()

    def done(self):
        return Arrival.objects.filter(state="accepted").exists()

    def check_whole(self):
        assert Record.objects.count() == self.records[self.done()]

    def check(self):
        once_each("record.filed", 4)
        assert Arrival.objects.get(state="accepted").receipt_json
        assert set(Arrival.objects.values_list("state", flat=True)) <= {"accepted", "repeated", "refused"}
        assert not any(arrival.folder.exists() for arrival in Arrival.objects.all())


class FirstBackup(Scenario):
    earlier = 0

    def prepare(self):
        pass

    def act(self):
        command("backup", self.folder / "backup")

    def begun(self):
        return Backup.objects.count() > self.earlier

    def done(self):
        return Backup.objects.filter(outcome="sound").count() > self.earlier

    def backed_up(self):
        """The number of records in the set, whose every listed version must be there."""
        found = BackupSet.of(Location.objects.get())
        found.verify_snapshot(manifest := found.manifest())
        for entry in found.entries(manifest):
            head = sound_inventory(found.store.storage, object_key(entry.object_id), entry.version)
            assert head and head.mark == entry.inventory, entry
        return manifest.records

    def check(self):
        assert self.backed_up() == self.records[-1]
        assert not Backup.objects.filter(outcome="running").exists()
        assert len(list((self.folder / "backup").glob("snapshot-*"))) == 1
        root = FolderStorage(self.folder / "backup" / "store")
        for record in Record.objects.all():
            for file in vault.store().files(record.object_id).values():
                key = f"{object_key(record.object_id)}/{file.content_path}"
                assert root.read(key) == vault.store().storage.read(key)


class LaterBackup(FirstBackup):
    earlier, records = 1, (2,)

    def prepare(self):
        self.act()
        file_records(self.fonds, pdf_record(2))

    def check_whole(self):
        assert self.backed_up() in (1, 2)


class Moving(Scenario):
    def prepare(self):
        migration = plans.plan(*self.plan(), "到期更换", self.user("admin"))
        plans.decide(migration, "approve", self.user("officer"))

    def plan(self):
        return "storage", str(self.folder / "new")

    def act(self):
        command("migrate_store")

    def begun(self):
        return Job.objects.filter(name="preservation.migrate").exists()

    def done(self):
        return StoreMigration.objects.get().switched_at is not None

    def check(self):
        once_each(plans.events.MIGRATED.name, 1)
        assert vault.store_address() == str(self.folder / "new")
        assert (self.folder / "home" / "store").resolve() == self.folder / "new" / "store"
        assert Path(StoreMigration.objects.get().old_store, "ocfl_layout.json").exists()


class Redigesting(Moving):
    def plan(self):
        return "digest", "sha512"

    def check(self):
        once_each(plans.events.REDIGESTED.name, 1)
        assert vault.store().inventory(Record.objects.get().object_id).algorithm == "sha512"


SCENARIOS = {
    "ingest": Ingest,
    "filing-job": FilingJob,
    "destruction": Destruction,
    "transfer": Building,
    "acceptance": Acceptance,
    "first-backup": FirstBackup,
    "later-backup": LaterBackup,
    "store-move": Moving,
    "digest-change": Redigesting,
}
