"""Fill in what applications did not record, from the log where it tells."""

import json

from django.db import migrations


def fill_in(apps, schema_editor):
    Event, UserGrant = apps.get_model("archives", "Event"), apps.get_model("archives", "UserGrant")
    for application in apps.get_model("applications", "Application").objects.order_by("pk"):
        reference = f"application:{application.uuid}"
        logged = list(Event.objects.filter(subject=reference).order_by("sequence"))
        application.office, application.days_asked = application.fonds.name, application.days
        _decisions(application, [event for event in logged if event.kind.startswith("application.")])
        revoked = UserGrant.objects.filter(reference=reference, revoked_at__isnull=False)
        _items(application, dict(revoked.values_list("content_object", "revoked_at")))
        application.save()
    for loan in apps.get_model("applications", "Loan").objects.all():
        _share(loan, Event, apps.get_model("applications", "Item"))


def _decisions(application, logged):
    for position, decision in enumerate(application.decisions.order_by("pk")):
        event = logged[position] if position < len(logged) else None
        detail = json.loads(event.detail_json) if event else {}
        decision.actor_name = (event and event.actor_name) or decision.actor.name or decision.actor.username
        if absent := decision.on_behalf_of:
            decision.absent_name = absent.name or absent.username
        decision.terms = {name: detail[name] for name in ("days", "scope") if name in detail}
        decision.terms["left_out"] = len(detail.get("left_out", ()))
        decision.save()
        if decision.action in ("submit", "resubmit"):
            application.days_asked = detail.get("days", application.days_asked)


def _items(application, revoked):
    """An application whose grants were all revoked is revoked."""
    ends = []
    for item in application.items.select_related("record"):
        item.code, item.title = item.record.code, item.record.title
        if not item.refused:
            whole = application.ends_at if application.state == "revoked" else None
            item.revoked_at = revoked.get(item.record_id, whole)
            ends.append(item.revoked_at)
        item.save()
    if application.state == "approved" and ends and all(ends):
        application.state, application.ends_at = "revoked", max(ends)


def _share(loan, Event, Item):
    """A renewal held the loan alone. Each application that it passed through gets it back."""
    items = Item.objects.filter(record=loan.record_id)
    items.filter(application=loan.application_id).update(loan=loan)
    steps = Event.objects.filter(record_uuid=loan.record.uuid, kind__in=["loan.lent", "loan.extended"])
    last = steps.filter(subject=f"application:{loan.application.uuid}").order_by("sequence").last()
    for event in steps.filter(sequence__lte=last.sequence).order_by("-sequence") if last else ():
        if item := items.filter(application__uuid=event.subject.partition(":")[2]).first():
            items.filter(pk=item.pk).update(loan=loan)
            loan.application_id = item.application_id
        if event.kind == "loan.lent":
            break
    loan.save()


class Migration(migrations.Migration):
    dependencies = [("applications", "0002_decisions_as_recorded")]
    operations = [migrations.RunPython(fill_in, migrations.RunPython.noop)]
