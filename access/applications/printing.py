"""The two forms: 利用申请审批单 and 利用登记表."""

from datetime import date

from django.utils import translation
from django.utils.translation import gettext as _

from access.applications import events, showing
from access.applications.models import Application, Decision, Item
from archives.core.refusals import Refused
from archives.core.workflow import require_role
from archives.models import KEEPERS, Fonds, User
from pagekit.printing import render_pdf
from pagekit.ranges import reversed_range

MOST_REGISTER_ROWS = 2000


def approval_form(application: Application, user: User) -> bytes:
    decisions = list(application.decisions.all())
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
    if first_day > last_day:
        raise Refused(reversed_range(first_day, last_day))
    approved = Application.objects.filter(fonds=fonds, approved_at__date__range=(first_day, last_day))
    items = Item.objects.filter(application__in=approved, refused=False)
    if items.count() > MOST_REGISTER_ROWS:
        raise Refused(_("That is more than %(most)d rows. Choose fewer days.") % {"most": MOST_REGISTER_ROWS})
    approvals = Decision.objects.filter(application__in=approved, action=Decision.Kind.APPROVE)
    last_approval = {one.application_id: one for one in approvals}
    listed = items.select_related("application__renews", "loan").order_by("application__approved_at", "pk")
    rows = [(item.application, item, last_approval[item.application_id]) for item in listed]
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
