"""The home page: what needs this user today."""

from datetime import date

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from archives.core.models import Role
from archives.records.masking import Masking
from archives.records.models import Batch, Record
from archives.records.views import labels
from archives.records.views.requests import user_of
from pagekit.registry import duties, home_panels
from pagekit.rules import signed_in

# In order of urgency.
DUTY_STATES = {
    "overdue": (_("Overdue"), "bad"),
    "due": (_("To do"), "warn"),
    "soon": (_("Coming up"), "info"),
    "met": (_("Met"), "good"),
}
RECENT = 6


@signed_in
def home(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    urgency = list(DUTY_STATES)
    ordered = sorted(duties.collect(request), key=lambda d: (urgency.index(d.state), d.due or date.max))
    rows = [(duty, *DUTY_STATES[duty.state]) for duty in ordered]
    batches = Batch.objects.visible_to(user).defer("summary_json")[:RECENT]
    records = Record.objects.visible_to(user).defer("document_json").order_by("-pk")[:RECENT]
    context = {
        "title": _("Home"),
        "roles": user.held_roles,
        "files_batches": user.has_role(Role.OFFICER, Role.CLERK),
        "duties": [row for row in rows if row[0].state != "met"],
        "met": [row for row in rows if row[0].state == "met"],
        "batches": [(batch, labels.BATCH_TONES[batch.state]) for batch in batches],
        "records": list(map(Masking(user).row, records)),
        "panels": home_panels.collect(request),
    }
    return render(request, "archives/home.html", context)
