from datetime import timedelta

import pytest
from django.contrib.auth.models import Group
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from access.applications import applying, authority, basket, deciding, loans
from access.applications.models import Application, Loan
from access.permissions.grants import grant
from archives.core import accounts
from archives.models import Record
from tests.builders.holdings import file_records, package

TERMS = {"purpose": "工作查考", "mode": "view", "days": 3}


@pytest.fixture
def take(client):
    def take(user, application, action, **answers):
        client.force_login(user)
        url = reverse(f"applications:{action}", args=[application.uuid])
        turn = client.get(url).context["form"]["turn"].value()
        response = client.post(url, {"turn": turn, "comment": "意见"} | answers)
        assert response.status_code == 302, response.context["form"].errors
        application.refresh_from_db()
        return client.get(response.url).context["application"].state

    return take


def test_every_step_by_its_page(fonds, officer, make_user, client, take):
    [record] = file_records(fonds, package(paper_code="纸-1"))
    approver, terms, ids = make_user("approver"), TERMS | {"mode": "paper", "wanted": "通知"}, [record.uuid]
    client.force_login(officer)
    client.post(reverse("applications:walk_in"), terms | {"name": "李四", "identity_document": "工作证 1"})
    application = Application.objects.get()
    assert take(officer, application, "return") == "returned"
    assert take(officer, application, "resubmit", **terms) == "resolving"
    client.post(reverse("applications:add", args=ids))
    assert take(officer, application, "resolve", records=ids) == "pending"
    assert take(approver, application, "approve", only=ids, days=2) == "approved"
    take(officer, application, "lend", only=ids, due_on=timezone.localdate())
    assert take(officer, application, "renew", days=2) == "pending"
    assert take(approver, Application.objects.first(), "reject") == "rejected"
    take(officer, application, "renew", days=2)
    assert take(officer, Application.objects.first(), "withdraw") == "withdrawn"
    assert take(officer, application, "revoke") == "revoked"
    client.post(
        reverse("applications:loans"), {"bulk_action": "take_back", "all_matching": 1, "confirmed_count": 1}
    )
    assert Loan.objects.get().returned_on


def test_a_form_opened_before_the_application_changed_decides_nothing(fonds, make_user, client):
    [record], requester, approver = file_records(fonds), make_user("requester"), make_user("approver")
    application = applying.apply(requester, [record], **TERMS)
    seen = application.turn
    deciding.send_back(application, approver)
    applying.resubmit(application, requester, mode="download")
    client.force_login(approver)
    answers = {"turn": seen, "only": [record.uuid], "days": 3}
    assert (
        client.post(reverse("applications:approve", args=[application.uuid]), answers).context["form"].errors
    )
    assert Application.objects.get().state == "pending"


def test_lists_make_a_constant_number_of_queries(fonds, make_user, client):
    records = file_records(
        fonds, *(package(n, paper_code="纸", department=f"BG{'ABC'[n - 1]}") for n in (1, 2, 3))
    )
    user, approver, today = make_user("officer"), make_user("approver"), timezone.localdate()
    for role in ("approver", "requester", "admin"):
        accounts.give_role(user, role, fonds=fonds)
    pages = [
        f"applications:{name}"
        for name in ("basket", "mine", "inbox", "all", "notices", "loans", "delegations")
    ]
    pages += [
        f"permissions:{name}"
        for name in ("grants", "group_grants", "readers", "accounts", "groups", "departments")
    ]
    pages += [
        f"api-{name}-list"
        for name in ("application", "basket", "notice", "loan", "delegation", "grant", "account", "group")
    ]
    urls = [*map(reverse, pages), reverse("permissions:reader", args=[approver.pk])]
    client.force_login(user)

    def queries_with(records):
        for record in records:
            other, group = (
                make_user("clerk", department=record.department),
                Group.objects.create(name=record.code),
            )
            other.groups.add(group)
            applying.apply(other, [record], **TERMS)
            own = applying.apply(user, [record], **TERMS | {"mode": "paper"})
            deciding.approve(own, approver)
            loans.lend(own, user)
            basket.add(user, Record.objects.filter(pk=record.pk))
            authority.delegate(user, fonds, other, today, today)
            for holder in (other, group):
                grant(holder, [record], "view", until=timezone.now() + timedelta(days=1), actor=user)
        client.get(urls[0])
        counts = {}
        for url in urls:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            counts[url] = len(queries)
        return counts

    assert queries_with(records[:1]) == queries_with(records[1:])
