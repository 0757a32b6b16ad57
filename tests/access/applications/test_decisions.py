"""No later step undoes a decision, no step is passed by, and no application is left without a way out."""

from datetime import timedelta
from importlib import import_module

import pytest
from django.db.migrations.loader import MigrationLoader
from django.urls import reverse
from django.utils import timezone

from access.applications import applying, authority, basket, chains, deciding, loans, printing, states
from access.applications.models import UNDER_WAY, Application, Decision, Item, Loan, Notice, State
from access.permissions import administration
from access.permissions.levels import review
from archives.core import accounts, events, offices
from archives.core.refusals import NotAllowed, Refused
from archives.models import Record, UserGrant
from archives.records.gate import Action
from archives.records.holds import standing_holds
from archives.records.revisions import revise
from tests.builders.holdings import file_records, package
from tests.pdfs import pdf_text

TERMS = {"purpose": "工作查考", "mode": "view", "days": 30}


@pytest.fixture
def records(fonds):
    return file_records(fonds, package(1, paper_code="纸-1"), package(2, paper_code="纸-2"))


@pytest.fixture
def requester(make_user):
    return make_user("requester")


@pytest.fixture
def head(make_user):
    return make_user("approver")


@pytest.fixture
def get(client):
    def get(user, url):
        client.force_login(user)
        return client.get(url, follow=True)

    return get


def page(application, action):
    return reverse(f"applications:{action}", args=[application.uuid])


def readable(user):
    return list(Record.objects.visible_to(user, Action.VIEW))


def register(fonds, officer):
    today = timezone.localdate()
    return pdf_text(printing.register_of_use(fonds, officer, today, today))


def revoke_on_the_list_of_grants(client, officer, grants):
    client.force_login(officer)
    keys = [grant.pk for grant in grants]
    answers = {"bulk_action": "revoke", "selected": keys, "confirmed_count": len(keys), "reason": "用途不符"}
    assert client.post(reverse("permissions:grants"), answers).status_code == 302


def test_a_basket_changed_in_another_tab_submits_nothing(records, requester, client, get):
    basket.add(requester, Record.objects.filter(pk=records[0].pk))
    url = reverse("applications:new")
    shown = dict(get(requester, url).context["carried"])
    basket.add(requester, Record.objects.all())
    again = client.post(url, TERMS | shown)
    assert records[1].code in again.text and not Application.objects.exists()
    client.post(url, TERMS | dict(again.context["carried"]))
    assert Application.objects.get().items.count() == 2


@pytest.mark.parametrize("relents", [False, True])
def test_a_return_keeps_what_was_asked_and_what_was_refused(
    records, fonds, officer, requester, head, get, relents
):
    chains.set_rule(fonds, officer, stages=["officer", "head"])
    application = applying.apply(requester, records, **TERMS)
    deciding.approve(application, officer, only=records[:1], days=3, final_only=True)
    deciding.send_back(application, head, comment="写明用途")
    assert get(requester, page(application, "resubmit")).context["form"]["days"].value() == 30
    applying.resubmit(application, requester, purpose="编志")
    form = get(officer, page(application, "approve")).context["form"]
    assert (form["days"].value(), form["only"].value()) == (30, [str(records[0].uuid)])
    assert form["final_only"].value() and not form.fields["final_only"].disabled
    for approver in (officer, head):
        deciding.approve(application, approver, **{"only": records, "final_only": False} if relents else {})
    assert readable(requester) == (records if relents else records[:1])
    assert {grant.scope for grant in UserGrant.objects.all()} == {"standard" if relents else "final"}
    assert application.decisions.all()[1].terms == {"days": 3, "scope": "final", "left_out": 1, "revoked": 0}


def test_revoking_the_grants_revokes_the_application(records, officer, requester, head, client):
    application = applying.apply(requester, records, **TERMS)
    deciding.approve(application, head)
    revoke_on_the_list_of_grants(client, officer, UserGrant.objects.all())
    application.refresh_from_db()
    assert (application.state, application.decisions.last().comment) == ("revoked", "用途不符")
    assert Notice.objects.filter(user=requester, kind="revoked").count() == 1
    assert not standing_holds()
    with pytest.raises(Refused):
        applying.renew(application, requester, days=1)


def test_one_revoked_grant_stays_revoked_through_renewals(records, fonds, officer, requester, head, client):
    first = applying.apply(requester, records, **TERMS)
    deciding.approve(first, head)
    deciding.approve(applying.renew(first, requester, days=1), head)
    waiting = applying.renew(first, requester, days=1)
    revoke_on_the_list_of_grants(client, officer, UserGrant.objects.filter(content_object=records[1])[:1])
    for application in (first, waiting):
        application.refresh_from_db()
    deciding.approve(waiting, head)
    deciding.approve(applying.renew(first, requester, days=1), head)
    assert (first.state, readable(requester)) == ("approved", records[:1])
    assert {hold.record for hold in standing_holds()} == {records[0]}
    assert register(fonds, officer).count("撤销") == 2


def test_a_paper_renewal_leaves_the_loan_with_the_first_application(records, fonds, officer, requester, head):
    first = applying.apply(requester, records[:1], **TERMS | {"mode": "paper"})
    deciding.approve(first, head)
    [loan] = loans.lend(first, officer)
    renewal = applying.renew(first, requester, days=2)
    deciding.approve(renewal, head)
    assert first.loans.get().due_on == loan.due_on + timedelta(days=2)
    assert loans.to_hand_over(first) == loans.to_hand_over(renewal) == []
    loans.take_back([loan], officer)
    assert register(fonds, officer).count(f"{timezone.localdate()}归还") == 2


def test_papers_of_a_decided_application_do_not_change(records, fonds, officer, requester, head, make_user):
    application = applying.apply(requester, records[:1], **TERMS)
    deciding.approve(application, head, days=3)
    form = pdf_text(printing.approval_form(application, officer))
    assert all(part in form for part in ("申请天数30天", "批准3天", records[0].title, head.username))
    with revise(records[0], events.RECORD_REFILED, officer, "更正") as draft:
        draft.document.description.title = "后来的题名"
    administration.change_account(make_user("admin"), head, name="后来的姓名")
    offices.update_fonds(fonds, officer, name="另一个单位")
    assert pdf_text(printing.approval_form(Application.objects.get(), officer)) == form
    rows = register(fonds, officer)
    assert "后来的" not in rows and "第1次库房检查" in rows and head.username in rows


def test_the_register_refuses_dates_reversed(fonds, officer, api, client):
    days = {"first_day": "2026-12-01", "last_day": "2026-01-01"}
    assert api(officer).get("/api/v1/register-of-use/", days | {"fonds": "J183"}).status_code == 409
    client.force_login(officer)
    assert "2026-12-01" in str(client.post(reverse("applications:register"), days).context["form"].errors)


def test_a_department_approver_does_not_also_pass_as_any_approver(
    records, fonds, officer, requester, make_user
):
    chains.set_rule(fonds, officer, stages=["department", "approver"])
    approver = make_user("approver", department=records[0].department)
    application = applying.apply(requester, records, **TERMS)
    deciding.approve(application, approver)
    with pytest.raises(NotAllowed):
        deciding.approve(application, approver)
    deciding.approve(application, make_user("approver"))
    assert readable(requester) == records


def test_an_officer_does_not_also_pass_as_the_heads_deputy(records, fonds, officer, requester, head):
    chains.set_rule(fonds, officer, stages=["officer", "head"])
    authority.delegate(head, fonds, officer, timezone.localdate(), timezone.localdate())
    application = applying.apply(requester, records, **TERMS)
    deciding.approve(application, officer)
    assert authority.deciders(application) == [head]
    deciding.send_back(application, head)
    applying.resubmit(application, requester)
    assert authority.deciders(application) == [officer]


def test_the_only_head_leaves_an_earlier_step_to_others(records, fonds, officer, requester, head, make_user):
    chains.set_rule(fonds, officer, stages=["approver", "head"])
    approver = make_user("approver", department=records[0].department)
    application = applying.apply(requester, records, **TERMS)
    with pytest.raises(NotAllowed):
        deciding.approve(application, head)
    deciding.approve(application, approver)
    deciding.approve(application, head)
    assert application.state == "approved"


def test_a_step_without_an_approver_stands_and_is_shown(
    records, fonds, officer, requester, head, make_user, get
):
    chains.set_rule(fonds, officer, stages=["department", "approver"])
    application = applying.apply(requester, records, **TERMS)
    assert "由单位负责人代行" in get(requester, application.get_absolute_url()).text
    deciding.approve(application, head)
    assert application.decisions.last().terms["for_department"]
    assert (application.state, authority.deciders(application)) == ("pending", [])
    assert all("下一环节无人可办" in get(user, "/").text for user in (officer, make_user("admin")))
    accounts.give_role(officer, "approver", fonds=fonds)
    deciding.approve(application, officer)
    assert "下一环节无人可办" not in get(officer, "/").text


@pytest.mark.parametrize(
    ("rule", "chosen", "stages"),
    [
        ({"level": "controlled"}, slice(0, 1), ["department", "officer"]),
        ({"level": "controlled"}, slice(0, 2), ["department", "officer", "head"]),
        ({"level": "controlled"}, slice(1, 2), ["head"]),
        ({"requester": "outside"}, slice(1, 2), ["department", "officer", "head"]),
        ({"level": "open"}, slice(0, 2), ["head"]),
    ],
)
def test_the_steps_of_every_rule_that_fits_stand(records, fonds, officer, rule, chosen, stages):
    chains.set_rule(fonds, officer, stages=["department", "officer"], **rule)
    review(records[1:], officer, "审核", level="restricted")
    application = applying.apply(officer, records[chosen], walk_in=applying.WalkIn("李四"), **TERMS)
    assert [stage for stage, _department in application.chain] == stages


def test_a_request_in_other_words_is_searched_again(records, officer, requester, head, get):
    application = applying.apply(requester, wanted="库房检查", **TERMS)
    deciding.resolve(application, officer, records[:1])
    deciding.send_back(application, head)
    applying.resubmit(application, requester, purpose="编志")
    assert application.state == "pending"
    deciding.send_back(application, head)
    applying.resubmit(application, requester, wanted="第2次库房检查")
    assert records[0].code in get(officer, page(application, "resolve")).text
    deciding.resolve(application, officer, records[1:])
    deciding.approve(application, head)
    assert readable(requester) == records[1:]


def test_a_deputys_notice_explains_when_the_application_has_moved_on(
    records, fonds, requester, head, make_user, get
):
    deputy = make_user("clerk")
    authority.delegate(head, fonds, deputy, timezone.localdate(), timezone.localdate())
    application = applying.apply(requester, records, **TERMS)
    deciding.approve(application, head)
    answer = get(deputy, application.get_absolute_url())
    assert answer.status_code == 200 and "无需您办理" in answer.text and TERMS["purpose"] not in answer.text
    assert Notice.objects.get(user=deputy).read
    assert get(make_user("clerk"), application.get_absolute_url()).status_code == 404


def test_the_same_application_is_not_sent_twice(records, officer, requester):
    for actor, terms in (
        (requester, {"records": records}),
        (requester, {"wanted": "库房"}),
        (officer, {"records": records, "walk_in": applying.WalkIn("李四")}),
        (officer, {"records": records, "walk_in": applying.WalkIn("王五")}),
    ):
        first = applying.apply(actor, **terms, **TERMS)
        with pytest.raises(Refused, match=first.number):
            applying.apply(actor, **terms, **TERMS)
    applying.withdraw(first, officer)
    assert applying.apply(officer, **terms, **TERMS).state == "pending"


def test_each_waiting_state_is_on_the_home_page_of_someone_who_can_act(
    records, officer, requester, head, get
):
    seen = set()

    def awaits(user, action, duty):
        assert action in states.actions(application, user) and duty in get(user, "/").text
        seen.add(application.state)

    application = applying.apply(requester, wanted="库房", **TERMS | {"mode": "paper"})
    awaits(officer, "resolve", "等待您办理")
    deciding.resolve(application, officer, records)
    awaits(head, "approve", "等待您办理")
    deciding.send_back(application, head)
    awaits(requester, "resubmit", "退回的")
    applying.resubmit(application, requester)
    deciding.approve(application, head)
    awaits(officer, "lend", "办理纸质原件借出")
    loans.lend(application, officer)
    assert "办理纸质原件借出" not in get(officer, "/").text and "归还纸质原件" in get(requester, "/").text
    assert seen == {*UNDER_WAY, State.APPROVED}


def test_an_officer_closes_only_what_nobody_can_go_on_with(records, officer, requester, head, make_user, get):
    application = applying.apply(requester, records, **TERMS)
    deciding.send_back(application, head)
    with pytest.raises(Refused):
        deciding.close(application, officer)
    administration.change_account(make_user("admin"), requester, is_active=False)
    assert application.get_absolute_url() in get(officer, "/").text
    deciding.close(application, officer, comment="申请人已调离")
    assert application.state == "rejected"


def test_the_migration_recovers_what_was_overwritten(records, officer, requester, head):
    borrowed = applying.apply(requester, records[:1], **TERMS | {"mode": "paper"})
    deciding.approve(borrowed, head, days=3)
    [loan] = loans.lend(borrowed, officer)
    deciding.approve(renewal := applying.renew(borrowed, requester, days=2), head)
    deciding.approve(read := applying.apply(requester, records, **TERMS), head)
    Loan.objects.update(application=renewal)
    UserGrant.objects.update(revoked_at=timezone.now())
    Application.objects.update(days_asked=0, office="")
    Item.objects.update(code="", title="", loan=None)
    Decision.objects.update(actor_name="", terms={})

    apps = MigrationLoader(None).project_state().apps
    import_module("access.applications.migrations.0003_recorded_from_the_log").fill_in(apps, None)
    for application in (borrowed, read):
        application.refresh_from_db()
    assert (borrowed.days_asked, borrowed.days, borrowed.loans.get()) == (30, 3, loan)
    assert {(item.title, item.loan) for item in loan.items.all()} == {(records[0].title, loan)}
    assert loan.items.count() == 2
    assert (read.state, read.decisions.last().actor_name) == ("revoked", head.username)
