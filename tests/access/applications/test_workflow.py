import threading
from datetime import timedelta
from unittest.mock import patch

import pytest
from django.db import connection
from django.utils import timezone

from access.applications import applying, authority, chains, deciding, loans, notices, showing
from access.applications.models import Application, Decision, Loan, Notice
from access.permissions.levels import review
from archives.core import accounts
from archives.core.refusals import NotAllowed, Refused
from archives.models import Record, User, UserGrant
from archives.records.gate import Action
from archives.records.holds import standing_holds
from tests.builders.holdings import file_records, package

TERMS = {"purpose": "工作查考", "mode": "view", "days": 3}


@pytest.fixture
def record(fonds):
    return file_records(fonds, package(paper_code="纸-1"))[0]


def readable(user):
    return list(Record.objects.visible_to(user, Action.VIEW))


def after(**delay):
    return patch("django.utils.timezone.now", return_value=timezone.now() + timedelta(**delay))


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("stages", "grants"), [(["approver"], 1), (["approver", "head"], 0)])
def test_two_approvals_at_once_make_one_decision(record, fonds, officer, make_user, stages, grants):
    chains.set_rule(fonds, officer, stages=stages)
    approvers = [make_user("approver"), make_user("approver")]
    made = applying.apply(make_user("requester"), [Record.objects.get()], **TERMS)
    both, outcomes = threading.Barrier(2), []

    def approve(approver):
        application = Application.objects.get(pk=made.pk)
        both.wait(30)
        try:
            deciding.approve(application, approver)
            outcomes.append("approved")
        except Refused:
            outcomes.append("refused")
        finally:
            connection.close()

    threads = [threading.Thread(target=approve, args=[approver]) for approver in approvers]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    assert sorted(outcomes) == ["approved", "refused"]
    assert (Decision.objects.filter(action="approve").count(), UserGrant.objects.count()) == (1, grants)


def test_a_chain_from_the_departments_to_the_head(fonds, officer, make_user):
    chains.set_rule(
        fonds, officer, level="controlled", requester="outside", stages=["department", "officer", "head"]
    )
    first, second = file_records(fonds, package(1), package(2, department="RSC"))
    general, personnel = (make_user("approver", department=r.department) for r in (first, second))
    head, requester = make_user("approver"), make_user("requester")
    application = applying.apply(requester, [first, second], **TERMS)
    for approver, only in ((general, None), (personnel, []), (officer, None), (head, None)):
        assert authority.deciders(application) == [approver]
        assert readable(requester) == []
        deciding.approve(application, approver, only=only)
    assert readable(requester) == [first]
    inside = applying.apply(make_user("clerk"), [first], **TERMS)
    assert set(authority.deciders(inside)) == {general, head}
    assert not authority.visible_to(personnel).filter(pk=inside.pk)


def test_a_deputy_decides_only_on_those_days_and_never_for_either_of_them(record, fonds, make_user):
    approver, deputy = make_user("approver"), make_user("clerk")
    tomorrow = timezone.localdate() + timedelta(days=1)
    authority.delegate(approver, fonds, deputy, tomorrow, tomorrow)
    foreign, *theirs = (
        applying.apply(u, [record], **TERMS) for u in (make_user("requester"), approver, deputy)
    )
    assert not authority.awaiting(deputy)
    with after(days=2):
        assert not authority.awaiting(deputy)
    with after(days=1):
        assert list(authority.awaiting(deputy)) == [foreign]
        for application in theirs:
            with pytest.raises(NotAllowed):
                deciding.approve(application, deputy)
        approver.memberships.all().delete()
        assert not authority.awaiting(deputy)


def test_a_restricted_record_stays_unknown_to_the_applicant_until_granted(record, officer, make_user):
    requester, head = make_user("requester"), make_user("approver")
    review([record], officer, "审核", level="restricted")
    with pytest.raises(Refused):
        applying.apply(requester, [record], **TERMS)
    application = applying.apply(requester, wanted="库房", **TERMS)
    deciding.resolve(application, officer, [record])
    assert [showing.items_for(u, application)[0].code for u in (requester, head)] == ["", record.code]
    deciding.approve(application, head)
    assert showing.items_for(requester, application)[0].code == record.code


def test_a_level_raised_meanwhile_is_not_approved_by_the_old_chain(record, officer, make_user):
    approver = make_user("approver", department=record.department)
    application = applying.apply(make_user("requester"), [record], **TERMS)
    review([record], officer, "审核", level="restricted")
    with pytest.raises(Refused):
        deciding.approve(application, approver)
    assert not UserGrant.objects.exists()


def test_a_renewal_adds_days_keeps_the_scope_and_is_revoked_with_the_first(record, make_user):
    requester, approver = make_user("requester"), make_user("approver")
    first = applying.apply(requester, [record], **TERMS)
    deciding.approve(first, approver, final_only=True)
    renewal = applying.renew(first, requester, days=2)
    with pytest.raises(Refused):
        applying.renew(first, requester, days=2)
    deciding.approve(renewal, approver)
    assert renewal.ends_at == first.ends_at + timedelta(days=2)
    assert {grant.scope for grant in UserGrant.objects.all()} == {"final"}
    deciding.revoke(first, approver)
    assert readable(requester) == []


def test_a_walk_in_borrows_paper_renews_is_reminded_and_brings_it_back(record, officer, make_user):
    approver = make_user("approver")
    accounts.give_role(officer, "approver", fonds=record.fonds)
    visitor = applying.WalkIn("李四", identity_document="身份证 330102199003071234")
    first, second = (
        applying.apply(officer, [record], walk_in=visitor, **TERMS | {"mode": "paper", "purpose": purpose})
        for purpose in ("编志", "诉讼")
    )
    assert authority.deciders(first) == [approver]
    assert "1990" not in str(showing.contact_for(approver, first))
    with pytest.raises(Refused):
        loans.lend(first, officer)
    deciding.approve(first, approver)
    deciding.approve(second, approver)
    [loan] = loans.lend(first, officer)
    with pytest.raises(Refused, match=record.code):
        loans.lend(second, officer)
    deciding.approve(applying.renew(first, officer, days=2), approver)
    assert Loan.objects.get().due_on == loan.due_on + timedelta(days=2)
    with after(days=7):
        assert (loans.remind_borrowers(), loans.remind_borrowers(), standing_holds().count()) == (1, 0, 1)
        assert loans.take_back([loan], officer) == 1
        assert not standing_holds()
    assert not UserGrant.objects.exists()


def test_mail_goes_out_only_where_a_server_is_set_and_is_tried_again(record, make_user, settings, mailoutbox):
    requester = make_user("requester")
    User.objects.filter(pk=make_user("approver").pk).update(email="approver@example.org")
    settings.LANTAI_SMTP_URL = None
    applying.apply(requester, [record], **TERMS)
    settings.LANTAI_SMTP_URL = "smtp://mail.example.org"  # Django's test backend takes the mail
    with patch("django.core.mail.EmailMessage.send", side_effect=ConnectionError):
        application = applying.apply(requester, [record], **TERMS | {"purpose": "编志"})
    assert (Notice.objects.count(), mailoutbox) == (2, [])
    assert notices.send_owed_mail() == {"sent": 1, "owed": 0}
    assert application.number in mailoutbox[0].subject
    assert record.title not in mailoutbox[0].body


def test_the_applicant_is_told_which_records_lack_paper_and_that_some_were_not_allowed(
    record, fonds, make_user, client
):
    [electronic], requester = file_records(fonds, package(2)), make_user("requester")
    with pytest.raises(Refused, match=electronic.code) as refusal:
        applying.apply(requester, [record, electronic], **TERMS | {"mode": "paper"})
    assert record.code not in str(refusal.value)
    client.force_login(requester)
    for only in (None, [record]):
        application = applying.apply(requester, [record, electronic], **TERMS)
        deciding.approve(application, make_user("approver"), only=only)
        assert ("仅部分档案" in client.get(application.get_absolute_url()).text) == bool(only)
