"""The records that a user has picked, to apply for them or to answer a request with them."""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from access.applications.models import BasketItem
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.models import Record, User

MOST_RECORDS = 200


def basket_of(user: User) -> QuerySet[Record]:
    picked = BasketItem.objects.filter(user=user).values("record")
    return Record.objects.visible_to(user).filter(pk__in=picked).defer("document_json")


def add(user: User, records: QuerySet[Record]) -> None:
    """The caller has asked the gate."""
    with exclusive():
        keys = records.values_list("pk", flat=True)[: MOST_RECORDS + 1]
        BasketItem.objects.bulk_create(
            [BasketItem(user=user, record_id=pk) for pk in keys], ignore_conflicts=True
        )
        if basket_of(user).count() > MOST_RECORDS:
            raise Refused(
                _("A basket holds at most %(most)d records. Apply for these first.") % {"most": MOST_RECORDS}
            )


def remove(user: User, records: QuerySet[Record] | list[Record]) -> None:
    BasketItem.objects.filter(user=user, record__in=[record.pk for record in records]).delete()
