from datetime import timedelta

import pytest
from django.contrib.auth.models import Group
from django.utils import timezone

from access.permissions.grants import grant, revoke
from access.permissions.levels import review
from archives.core.refusals import Refused
from archives.models import Record, RecordFile, UserGrant
from archives.records.gate import Action
from tests.builders.holdings import file_records, package

ALL = {"签发稿.docx", "正文.pdf", "拟办单.HTML"}


def tomorrow():
    return timezone.now() + timedelta(days=1)


def actions(user):
    return {action.value for action in Action if Record.objects.visible_to(user, action).exists()}


def files(user, action=Action.VIEW):
    names = [file.name for file in RecordFile.objects.visible_to(user, action)]
    assert len(names) == len(set(names))
    return set(names)


@pytest.fixture
def record(fonds):
    return file_records(fonds)[0]


def test_what_each_level_gives_each_role(record, fonds, other_fonds, make_user):
    elsewhere = fonds.departments.create(code="RSC")
    users = {
        "requester": make_user("requester"),
        "anywhere": make_user("requester", fonds=None),
        "clerk": make_user("clerk"),
        "own": make_user("approver", department=record.department),
        "other": make_user("clerk", department=elsewhere),
    }
    nobodies = [make_user(role, fonds=None) for role in ("admin", "auditor", "authority", "repository")]
    nobodies += [make_user(role, fonds=other_fonds) for role in ("officer", "approver", "requester")]
    reads, finds = {"find", "view", "download"}, {"find"}
    expected = {
        "controlled": [finds] * 5,
        "open": [reads] * 5,
        "internal": [finds, finds, reads, reads, finds],
        "restricted": [set()] * 5,
    }
    for level, answers in expected.items():
        review([record], None, "审核", level=level)
        assert [actions(user) for user in users.values()] == answers, level
        assert [files(user) for user in users.values()] == [ALL if a == reads else set() for a in answers]
        assert not any(actions(user) or files(user, Action.FIND) for user in nobodies)


@pytest.mark.parametrize("mode", ["view", "download", "certified_copy"])
def test_a_grant_gives_its_mode_until_it_ends(record, make_user, mode):
    user = make_user("requester")
    review([record], None, "审核", level="restricted")
    grant(user, [record], mode, until=tomorrow())
    assert actions(user) == {"find", "view", mode}
    assert {a.value for a in Action if files(user, a)} == {"find", "view", mode}
    assert files(user, Action(mode)) == ALL  # and so neither the package as received nor the receipt
    UserGrant.objects.update(ends_at=timezone.now())
    assert actions(user) == files(user) == set()


def test_overlapping_grants_give_one_row_and_are_revoked_apart(record, make_user):
    user, group = make_user("requester"), Group.objects.create(name="巡察组")
    user.groups.add(group)
    own = grant(user, [record, record], "download", until=tomorrow())
    shared = grant(group, [record], "download", until=tomorrow())
    assert Record.objects.visible_to(user, Action.DOWNLOAD).count() == 1
    assert revoke(own) == 2
    assert files(user, Action.DOWNLOAD) == ALL
    assert revoke(own + shared) == 1
    assert actions(user) == {"find"}


def test_a_grant_is_nothing_without_a_role_in_the_fonds(record, other_fonds, make_user):
    for user in (make_user("admin"), make_user("auditor"), make_user("requester", fonds=other_fonds)):
        grant(user, [record], "download", until=tomorrow())
        assert actions(user) == files(user) == set()


def test_a_token_scoped_elsewhere_sees_nothing(record, other_fonds, make_user):
    user = make_user("requester", fonds=None)
    grant(user, [record], "download", until=tomorrow())
    user.token_fonds = other_fonds
    assert actions(user) == files(user) == set()


def test_working_papers_are_withheld_by_level_or_by_the_grant(record, make_user, officer):
    standard, final, everything = (make_user("requester") for _ in range(3))
    grant(standard, [record], "view", until=tomorrow())
    grant(final, [record], "view", until=tomorrow(), scope="final")
    grant(everything, [record], "view", until=tomorrow(), scope="everything")
    assert (files(standard), files(final)) == (ALL, {"正文.pdf"})
    review([record], officer, "审核", level="open", withhold_working_papers=True)
    assert files(standard) == files(standard, Action.FIND) == {"正文.pdf"}
    assert files(everything) == ALL
    assert RecordFile.objects.visible_to(officer).count() == record.files.count() > 3


def test_an_open_component_of_a_controlled_record_but_not_of_a_restricted_one(record, make_user):
    user, path = make_user("requester"), record.files.get(name="正文.pdf").path
    review([record], None, "审核", components={path: "open"})
    assert files(user, Action.DOWNLOAD) == {"正文.pdf"}
    review([record], None, "审核", level="restricted")
    assert files(user, Action.DOWNLOAD) == set()


def test_a_record_marked_internal_stays_inside(fonds, make_user):
    [record] = file_records(fonds, package(secrecy="内部"))
    requester, clerk = make_user("requester"), make_user("clerk")
    assert (actions(requester), actions(clerk)) == (set(), {"find"})
    with pytest.raises(Refused):
        review([record], None, "审核", level="open")
    Record.objects.update(level="open")  # opened first, and marked by a later filing
    assert actions(requester) == files(requester) == set()
    assert files(clerk) == ALL
