"""The catalogue: an index of the records in the store. Only `archives.records.indexing` writes these rows."""

from functools import cached_property
from typing import Any, Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.core.models.offices import Department, Fonds
from archives.records import gate
from archives.records.documents import (
    RECORD_PREFIX,
    FileKind,
    Level,
    RecordDocument,
    RecordState,
    decode_document,
)
from infopack.model import ComponentRole
from infopack.rendering import DRAWN_DIRECTLY

SCANNED_PAGE = models.Q(
    kind=FileKind.COMPONENT, role=ComponentRole.DIGITISED, format__in=sorted(DRAWN_DIRECTLY)
)


class RecordQuerySet(models.QuerySet["Record"]):
    def visible_to(self, user: Any, action: gate.Action = gate.Action.FIND) -> Self:
        """The records on which the user may take the action. Destroyed ones are not among them."""
        return self.kept().filter(gate.record_condition(user, action))

    def tombstones_for(self, user: Any) -> Self:
        return self.filter(gate.record_condition(user, gate.Action.MANAGE), state=RecordState.DESTROYED)

    def kept(self) -> Self:
        return self.exclude(state=RecordState.DESTROYED)


class Record(models.Model):
    uuid = models.UUIDField(unique=True)  # the id in routes, the API, the log and the store
    fonds = models.ForeignKey(Fonds, models.PROTECT, related_name="records", db_index=False)
    code = models.CharField(_("archival code"), max_length=200)
    sort_key = models.CharField(max_length=200)
    identifier = models.TextField(_("electronic file number"), blank=True)
    title = models.TextField(_("title"))
    document_number = models.TextField(_("document number"), blank=True)
    author = models.TextField(_("author"), blank=True)
    personal_names = models.TextField(blank=True, default="")  # one a line: what lists must mask
    date = models.CharField(_("date"), max_length=10, blank=True)  # ISO 8601, perhaps without the day
    year = models.PositiveSmallIntegerField(_("year"), null=True)
    category = models.CharField(_("category"), max_length=32, blank=True)
    department = models.ForeignKey(Department, models.PROTECT, null=True, verbose_name=_("department"))
    volume = models.ForeignKey("Volume", models.PROTECT, null=True, related_name="items")
    retention = models.CharField(_("retention"), max_length=8, blank=True)
    expires_on = models.DateField(_("kept until"), null=True)
    state = models.CharField(_("state"), max_length=16, choices=RecordState)
    level = models.CharField(_("access level"), max_length=16, choices=Level)
    marked_internal = models.BooleanField(_("marked internal"))
    has_gap = models.BooleanField(_("filed with a gap"))
    has_paper = models.BooleanField(_("has a paper twin"))
    profile = models.CharField(max_length=32, blank=True)
    batch_uuid = models.UUIDField(null=True, db_index=True)
    file_count = models.PositiveIntegerField(_("files"))
    size = models.PositiveBigIntegerField(_("size"))
    version = models.PositiveIntegerField(_("version"))
    filed_at = models.DateTimeField(_("filed at"))
    document_json = models.TextField()

    objects = RecordQuerySet.as_manager()

    class Meta:
        ordering = ["sort_key", "pk"]
        constraints = [models.UniqueConstraint(fields=["fonds", "code"], name="one_record_a_code")]
        indexes = [
            models.Index(fields=["sort_key", "id"], name="record_order"),
            # With all that the gate and the facets read, so that a list is counted from the index alone.
            models.Index(
                fields=[
                    *("fonds", "sort_key", "id", "state", "level", "marked_internal"),
                    *("year", "retention", "category", "department"),
                ],
                name="record_list",
            ),
            models.Index(fields=["fonds"], condition=models.Q(has_gap=True), name="record_gap"),
            models.Index(fields=["fonds", "date", "id"], name="record_date"),
            models.Index(fields=["fonds", "id"], name="record_latest"),
            models.Index(fields=["fonds", "year"], name="record_year"),
            models.Index(fields=["fonds", "identifier"], name="record_identifier"),
            # The home page's duties read these alone, and in them only the records that await something.
            models.Index(fields=["fonds", "expires_on", "state", "id"], name="record_expiry"),
            models.Index(
                fields=["fonds", "state", "year", "retention", "date", "size", "file_count", "id"],
                condition=models.Q(state=RecordState.FILED, file_count__gt=0),
                name="record_to_transfer",
            ),
            models.Index(
                fields=["fonds", "filed_at"], condition=models.Q(file_count__gt=0), name="record_first_filed"
            ),
            models.Index(
                fields=["state", "id"],
                condition=models.Q(state=RecordState.DESTROYED),
                name="record_destroyed",
            ),
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("archives:record", args=[self.uuid])

    @property
    def object_id(self) -> str:
        return f"{RECORD_PREFIX}{self.uuid}"

    @cached_property
    def document(self) -> RecordDocument:
        """For reading. A change goes through `archives.records.revisions.revise`."""
        return decode_document(self.document_json)

    def refresh_from_db(self, *args: Any, **kwargs: Any) -> None:
        self.__dict__.pop("document", None)
        super().refresh_from_db(*args, **kwargs)


class RecordFileQuerySet(models.QuerySet["RecordFile"]):
    def visible_to(self, user: Any, action: gate.Action = gate.Action.VIEW) -> Self:
        return self.filter(gate.file_condition(user, action))

    def components(self) -> Self:
        return self.filter(kind=FileKind.COMPONENT)

    def scanned_pages(self) -> Self:
        """The files that, in their order, are read as one document."""
        return self.filter(SCANNED_PAGE)


class RecordFile(models.Model):
    uuid = models.UUIDField(unique=True)  # derived from the record and the path, so it outlives a rebuild
    record = models.ForeignKey(Record, models.CASCADE, related_name="files")
    path = models.TextField()
    kind = models.CharField(max_length=16, choices=FileKind)
    position = models.PositiveIntegerField()
    name = models.TextField(_("file name"))
    role = models.CharField(max_length=16, blank=True)  # a derived copy has its original's role and level
    level = models.CharField(max_length=16, choices=Level, blank=True)
    format = models.CharField(_("format"), max_length=16, blank=True)
    pages = models.PositiveIntegerField(_("pages"), null=True)
    size = models.PositiveBigIntegerField(_("size"))
    sha256 = models.CharField(max_length=64)
    version = models.PositiveIntegerField()
    derived_from = models.TextField(blank=True)

    objects = RecordFileQuerySet.as_manager()

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return self.name


class HoldKind(models.TextChoices):
    LEGAL = "legal", _("Hold")
    LOAN = "loan", _("On loan")
    TRANSFER = "transfer", _("In transfer")
    HANDED_OVER = "handed_over", _("Kept after transfer")


class Hold(models.Model):
    """While it stands the record cannot be destroyed, and one for a transfer also freezes it."""

    record = models.ForeignKey(Record, models.CASCADE, related_name="holds")
    kind = models.CharField(max_length=16, choices=HoldKind)
    reference = models.CharField(max_length=100, db_index=True)  # what placed it, such as `transfer:<uuid>`
    reason = models.TextField(_("reason"))
    placed_at = models.DateTimeField(auto_now_add=True)
    until = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["record", "reference"], name="one_hold_a_reference")]

    def __str__(self) -> str:
        return _("%(label)s: %(value)s") % {"label": self.get_kind_display(), "value": self.reason}
