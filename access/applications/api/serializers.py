"""What the routes for applications take and give."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from access.applications import showing, states
from access.applications.applying import MOST_DAYS
from access.applications.basket import MOST_RECORDS
from access.applications.forms import REQUESTERS
from access.applications.models import Application, Decision, Delegation, Letter, Loan, Notice, Stage, UseMode
from access.permissions.api.fields import UserField, record_ids
from archives.models import Level


class ApplicationSerializer(serializers.ModelSerializer):
    id = serializers.UUIDField(source="uuid")
    fonds = serializers.CharField(source="fonds.code")
    mode = serializers.CharField()
    state = serializers.CharField(
        help_text="resolving, pending, returned, approved, rejected, withdrawn or revoked"
    )
    stage = serializers.CharField(help_text="Whose approval is awaited.")
    scope = serializers.CharField()
    expired = serializers.BooleanField()

    class Meta:
        model = Application
        fields = [
            *(
                "id",
                "number",
                "fonds",
                "name",
                "organisation",
                "outside",
                "purpose",
                "wanted",
                "mode",
                "days",
            ),
            *("days_asked", "state", "stage", "scope", "expired", "submitted_at", "approved_at", "ends_at"),
        ]


class ApplicationItemSerializer(serializers.Serializer):
    id = serializers.UUIDField(
        source="record.uuid", allow_null=True, help_text="Null where it is not shown to you."
    )
    code = serializers.CharField()
    title = serializers.CharField()
    outcome = serializers.CharField(help_text="requested, approved or refused")
    revoked = serializers.BooleanField()


class ApplicationDecisionSerializer(serializers.ModelSerializer):
    action = serializers.CharField()
    stage = serializers.CharField()
    actor = serializers.CharField(source="actor_name")
    on_behalf_of = serializers.CharField(allow_null=True)

    class Meta:
        model = Decision
        fields = ["action", "stage", "actor", "on_behalf_of", "comment", "terms", "at"]


class ApplicationDetailSerializer(ApplicationSerializer):
    records = serializers.SerializerMethodField()
    decisions = ApplicationDecisionSerializer(many=True)
    actions = serializers.SerializerMethodField(help_text="What you may do now.")
    contact = serializers.SerializerMethodField(help_text="A walk-in's identity document and phone.")
    letter = serializers.SerializerMethodField(help_text="The name of the supporting letter.")

    class Meta(ApplicationSerializer.Meta):
        fields = [*ApplicationSerializer.Meta.fields, "records", "decisions", "actions", "contact", "letter"]

    @extend_schema_field(ApplicationItemSerializer(many=True))
    def get_records(self, application: Application) -> Any:
        return ApplicationItemSerializer(
            showing.items_for(self.context["request"].user, application), many=True
        ).data

    def get_actions(self, application: Application) -> list[str]:
        return states.actions(application, self.context["request"].user)

    def get_contact(self, application: Application) -> dict[str, str]:
        return showing.contact_for(self.context["request"].user, application)

    def get_letter(self, application: Application) -> str | None:
        return Letter.objects.filter(application=application).values_list("name", flat=True).first()


def _days(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=MOST_DAYS, **options)


def _text(most: int = 2000) -> serializers.CharField:
    return serializers.CharField(max_length=most, required=False, allow_blank=True)


class WalkInSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=100)
    organisation = _text(200)
    identity_document = serializers.CharField(max_length=100)
    phone = _text(50)


class NewApplicationSerializer(serializers.Serializer):
    records = record_ids(MOST_RECORDS, required=False)
    wanted = _text()
    fonds = serializers.CharField(required=False, help_text="For a request in words, if you have several.")
    purpose = serializers.CharField(max_length=2000)
    mode = serializers.ChoiceField(UseMode.choices)
    days = _days()
    letter = serializers.FileField(required=False)
    walk_in = WalkInSerializer(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs.get("records") and not attrs.get("wanted"):
            raise serializers.ValidationError(
                {"records": _("Choose records, or describe what you are looking for.")}
            )
        return attrs


class ApplicationCommentSerializer(serializers.Serializer):
    comment = _text()


class ApprovalSerializer(ApplicationCommentSerializer):
    records = record_ids(MOST_RECORDS, required=False, help_text="Approve only these.")
    days = _days(required=False)
    final_only = serializers.BooleanField(
        required=False, allow_null=True, help_text="Withhold drafts and handling sheets."
    )
    shows_personal = serializers.BooleanField(required=False)


class ResolutionSerializer(ApplicationCommentSerializer):
    records = record_ids(MOST_RECORDS)


class ResubmissionSerializer(ApplicationCommentSerializer):
    purpose = serializers.CharField(max_length=2000, required=False)
    wanted = _text()
    mode = serializers.ChoiceField(UseMode.choices, required=False)
    days = _days(required=False)
    letter = serializers.FileField(required=False)
    leave_out = record_ids(MOST_RECORDS, required=False)


class RenewalSerializer(ApplicationCommentSerializer):
    days = _days()


class HandOverSerializer(serializers.Serializer):
    records = record_ids(MOST_RECORDS, required=False)
    due_on = serializers.DateField(required=False)


class BasketChangeSerializer(serializers.Serializer):
    records = record_ids(MOST_RECORDS)


class LoanSerializer(serializers.ModelSerializer):
    id = serializers.UUIDField(source="uuid")
    application = serializers.UUIDField(source="application.uuid")
    borrower = serializers.CharField(source="application.name")
    record = serializers.UUIDField(source="record.uuid")
    code = serializers.CharField(source="record.code")
    overdue = serializers.BooleanField()

    class Meta:
        model = Loan
        fields = [
            *("id", "application", "borrower", "record", "code"),
            *("lent_on", "due_on", "returned_on", "overdue", "condition"),
        ]


class LoanReturnSerializer(serializers.Serializer):
    condition = _text(500)


class NoticeSerializer(serializers.ModelSerializer):
    application = serializers.UUIDField(source="application.uuid")
    kind = serializers.CharField()

    class Meta:
        model = Notice
        fields = ["application", "kind", "at", "read"]


class DelegationSerializer(serializers.ModelSerializer):
    id = serializers.UUIDField(source="uuid", read_only=True)
    fonds = serializers.CharField(source="fonds.code")
    approver = serializers.CharField(source="approver.username", read_only=True)
    deputy = UserField()

    class Meta:
        model = Delegation
        fields = ["id", "fonds", "approver", "deputy", "first_day", "last_day"]


class ApprovalRuleSerializer(serializers.Serializer):
    fonds = serializers.CharField()
    level = serializers.ChoiceField(Level.choices, allow_blank=True, default="")
    requester = serializers.ChoiceField(REQUESTERS, allow_blank=True, default="")
    mode = serializers.ChoiceField(UseMode.choices, allow_blank=True, default="")
    stages = serializers.ListField(
        child=serializers.ChoiceField(Stage.choices), help_text="None removes the rule."
    )
    default = serializers.BooleanField(read_only=True)


class RegisterQuerySerializer(serializers.Serializer):
    fonds = serializers.CharField()
    first_day = serializers.DateField()
    last_day = serializers.DateField()
