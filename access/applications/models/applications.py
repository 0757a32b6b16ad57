"""An application to use records, what it asks for, and what was decided."""

from uuid import uuid4

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from archives.models import Department, Fonds, Level, Mode, Record, Scope, User


class UseMode(models.TextChoices):
    VIEW = Mode.VIEW.value, Mode.VIEW.label
    DOWNLOAD = Mode.DOWNLOAD.value, Mode.DOWNLOAD.label
    CERTIFIED_COPY = Mode.CERTIFIED_COPY.value, Mode.CERTIFIED_COPY.label
    PAPER = "paper", _("Borrow the paper original")


class State(models.TextChoices):
    RESOLVING = "resolving", pgettext_lazy("application", "Awaiting search")
    PENDING = "pending", pgettext_lazy("application", "Awaiting approval")
    RETURNED = "returned", pgettext_lazy("application", "Returned")
    APPROVED = "approved", pgettext_lazy("application", "Approved")
    REJECTED = "rejected", pgettext_lazy("application", "Rejected")
    WITHDRAWN = "withdrawn", pgettext_lazy("application", "Withdrawn")
    REVOKED = "revoked", pgettext_lazy("application", "Revoked")


UNDER_WAY = (State.RESOLVING, State.PENDING, State.RETURNED)


class Stage(models.TextChoices):
    """Who takes a step of an approval chain. A chain has them in this order."""

    DEPARTMENT = "department", _("Originating department")
    OFFICER = "officer", _("Records office review")
    APPROVER = "approver", _("Any approver")
    HEAD = "head", _("Head of the office")


class Application(models.Model):
    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    fonds = models.ForeignKey(Fonds, models.PROTECT, related_name="+")
    office = models.CharField(max_length=200, blank=True)  # the fonds' name when it was decided
    number = models.CharField(_("application number"), max_length=20)
    # Empty for a walk-in, who has no account and is served by an officer.
    applicant = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    name = models.CharField(max_length=150)
    organisation = models.CharField(max_length=200, blank=True)
    identity_document = models.CharField(max_length=100, blank=True)
    phone = models.CharField(max_length=50, blank=True)
    outside = models.BooleanField()
    purpose = models.TextField()
    wanted = models.TextField(blank=True)
    mode = models.CharField(max_length=16, choices=UseMode)
    days = models.PositiveSmallIntegerField()  # as asked, until an approval allows fewer
    days_asked = models.PositiveSmallIntegerField(default=0)
    renews = models.ForeignKey("self", models.PROTECT, null=True, related_name="renewals")  # the first one
    submitted_at = models.DateTimeField(default=timezone.now)

    state = models.CharField(max_length=16, choices=State, db_index=True)
    levels = models.JSONField(default=list)  # that the chain was chosen for
    level = models.CharField(max_length=16, choices=Level, blank=True)  # the strictest of them
    chain = models.JSONField(default=list)  # of [stage, department's key or null]
    position = models.PositiveSmallIntegerField(default=0)
    # The chain's current step, as columns for the inbox.
    stage = models.CharField(max_length=16, choices=Stage, blank=True)
    department = models.ForeignKey(Department, models.PROTECT, null=True, related_name="+")
    turn = models.PositiveIntegerField(default=0)  # counts the actions, so that a stale one is noticed

    scope = models.CharField(max_length=16, choices=Scope, default=Scope.STANDARD)
    narrowed_before = models.BooleanField(default=False)  # drafts were withheld before it was returned
    approved_at = models.DateTimeField(null=True)
    ends_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["fonds", "number"], name="one_application_a_number")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("applications:detail", args=[self.uuid])

    @property
    def reference(self) -> str:
        """Names it in the log, and on its grants and holds."""
        return f"application:{self.uuid}"

    @property
    def expired(self) -> bool:
        return self.state == State.APPROVED and self.ends_at is not None and self.ends_at <= timezone.now()

    @property
    def status(self) -> str:
        return str(pgettext_lazy("application", "Expired") if self.expired else self.get_state_display())

    @property
    def tone(self) -> str:
        tones = {"approved": "good", "returned": "warn", "rejected": "bad", "revoked": "bad", "withdrawn": ""}
        return "" if self.expired else tones.get(self.state, "info")


class Item(models.Model):
    application = models.ForeignKey(Application, models.CASCADE, related_name="items")
    record = models.ForeignKey(Record, models.CASCADE, related_name="+")
    # The record's entry when the application was decided, for the papers.
    code = models.TextField(blank=True)
    title = models.TextField(blank=True)
    refused = models.BooleanField(default=False)
    refused_before = models.BooleanField(default=False)  # before the application was returned
    revoked_at = models.DateTimeField(null=True)
    # A renewal shares the loan, which stays that of the application on which the original was handed over.
    loan = models.ForeignKey("Loan", models.SET_NULL, null=True, related_name="items")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["application", "record"], name="one_item_a_record")]

    def __str__(self) -> str:
        return str(self.record)


class Letter(models.Model):
    application = models.OneToOneField(Application, models.CASCADE, related_name="letter")
    name = models.CharField(max_length=255)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name


class Decision(models.Model):
    """One action on an application, by its applicant or by the office."""

    class Kind(models.TextChoices):
        SUBMIT = "submit", pgettext_lazy("decision", "Submitted")
        RESOLVE = "resolve", pgettext_lazy("decision", "Records found")
        APPROVE = "approve", pgettext_lazy("decision", "Approved")
        RETURN = "return", pgettext_lazy("decision", "Returned")
        REJECT = "reject", pgettext_lazy("decision", "Rejected")
        RESUBMIT = "resubmit", pgettext_lazy("decision", "Submitted again")
        WITHDRAW = "withdraw", pgettext_lazy("decision", "Withdrawn")
        REVOKE = "revoke", pgettext_lazy("decision", "Revoked")
        CLOSE = "close", pgettext_lazy("decision", "Closed undecided")

    application = models.ForeignKey(Application, models.CASCADE, related_name="decisions")
    action = models.CharField(max_length=16, choices=Kind)
    stage = models.CharField(max_length=16, choices=Stage, blank=True)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # empty for a command
    on_behalf_of = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(max_length=150, blank=True)  # both names as they were then
    absent_name = models.CharField(max_length=150, blank=True)
    comment = models.TextField(blank=True)
    terms = models.JSONField(default=dict)  # what was asked or allowed
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.get_action_display()

    @property
    def terms_in_words(self) -> str:
        """Records are only counted, as not every reader may know which they are."""
        terms = self.terms
        parts = [
            terms.get("days") and _("Days: %(days)d") % terms,
            terms.get("scope") == Scope.FINAL and Scope.FINAL.label,
            terms.get("left_out") and _("Records not allowed: %(left_out)d") % terms,
            terms.get("revoked") and _("Records revoked: %(revoked)d") % terms,
            terms.get("for_department") and _("In place of the department, which has no approver"),
        ]
        return " · ".join(str(part) for part in parts if part)
