"""The two forms: 利用申请审批单 and 利用登记表."""

from datetime import date

from django.utils import translation
from django.utils.translation import gettext as _

from access.applications import events, showing
from access.applications.models import Application, Item, Loan
from archives.core.refusals import Refused
from archives.core.workflow import require_role
from archives.models import KEEPERS, Fonds, User
from pagekit.printing import render_pdf

MOST_REGISTER_ROWS = 2000


def approval_form(application: Application, user: User) -> bytes:
    decisions = list(application.decisions.select_related("actor", "on_behalf_of"))
    with translation.override("zh-hans"):
        context = {
            "title": "利用申请审批单",
            "application": application,
            "items": showing.items_for(user, application),
            "contact": showing.contact_for(user, application),
            "decisions": decisions[1:],
            "open_steps": showing.step_labels(application)[application.position :]
            if application.stage
            else [],
            "has_letter": Application.objects.filter(pk=application.pk, letter__isnull=False).exists(),
        }
    return render_pdf("applications/approval_form.html", context)


def register_of_use(fonds: Fonds, user: User, first_day: date, last_day: date) -> bytes:
    """One row for each record whose use was approved on those days."""
    require_role(user, fonds, *KEEPERS)
    approved = Application.objects.filter(fonds=fonds, approved_at__date__range=(first_day, last_day))
    items = Item.objects.filter(application__in=approved, refused=False)
    if items.count() > MOST_REGISTER_ROWS:
        raise Refused(_("That is more than %(most)d rows. Choose fewer days.") % {"most": MOST_REGISTER_ROWS})
    loans = {
        (loan.application_id, loan.record_id): loan for loan in Loan.objects.filter(application__in=approved)
    }
    approvers = {
        application.pk: [step.actor for step in application.decisions.all() if step.action == "approve"][-1]
        for application in approved.prefetch_related("decisions__actor")
    }
    listed = items.select_related("application", "record").defer("record__document_json")
    rows = [
        (
            item.application,
            item.record,
            approvers[item.application_id],
            loans.get((item.application_id, item.record_id)),
        )
        for item in listed.order_by("application__approved_at", "pk")
    ]
    context = {
        "title": "利用登记表",
        "fonds": fonds,
        "first_day": first_day,
        "last_day": last_day,
        "rows": rows,
        "user": user,
    }
    pdf = render_pdf("applications/register.html", context)
    detail = {"days": [first_day.isoformat(), last_day.isoformat()], "rows": len(rows)}
    events.REGISTER_EXPORTED.write(user, fonds=fonds, detail=detail)
    return pdf
