"""Django's and guardian's questions get the gate's answer."""

from datetime import timedelta
from unittest.mock import patch

from django.contrib.auth.models import AnonymousUser, Group
from django.utils import timezone
from guardian import shortcuts
from guardian.core import ObjectPermissionChecker

from access.permissions.grants import grant, revoke
from access.permissions.levels import review
from archives.models import Record
from archives.records.gate import Action
from tests.builders.holdings import file_records, package

TOMORROW = {"until": timezone.now() + timedelta(days=1)}


def test_every_way_of_asking_agrees_with_the_gate(fonds, officer, make_user):
    opened, controlled, restricted = records = file_records(fonds, package(1), package(2), package(3))
    review([opened], officer, "审核", level="open")
    review([restricted], officer, "审核", level="restricted")
    reader, admin, group = make_user("requester"), make_user("admin"), Group.objects.create(name="巡察组")
    group.user_set.add(reader, admin)
    checkers = {user: ObjectPermissionChecker(user) for user in (officer, reader, admin)}

    def what_the_reader_downloads():
        for action in Action:
            name = f"{action.value}_record"
            visible = {user: list(Record.objects.visible_to(user, action)) for user in checkers}
            for user, checker in checkers.items():
                assert list(shortcuts.get_objects_for_user(user, f"archives.{name}")) == visible[user]
                assert [one for one in records if user.has_perm(f"archives.{name}", one)] == visible[user]
                assert [one for one in records if checker.has_perm(name, one)] == visible[user]
                assert (name in shortcuts.get_perms(user, restricted)) == (restricted in visible[user])
            holders = shortcuts.get_users_with_perms(restricted, only_with_perms_in=[name])
            assert set(holders) == {user for user in checkers if restricted in visible[user]}
        return list(Record.objects.visible_to(reader, Action.DOWNLOAD))

    own = grant(reader, [controlled], "download", **TOMORROW)
    grant(group, [restricted], "download", **TOMORROW)
    checkers[reader].prefetch_perms(records)
    assert what_the_reader_downloads() == records
    revoke(own, actor=officer)
    assert what_the_reader_downloads() == [opened, restricted]
    with patch("django.utils.timezone.now", return_value=timezone.now() + timedelta(days=2)):
        assert what_the_reader_downloads() == [opened]
        assert not shortcuts.get_groups_with_perms(restricted)
    assert not AnonymousUser().has_perm("archives.view_record", opened)
    assert not shortcuts.get_objects_for_user(AnonymousUser(), "archives.view_record")


def test_guardians_options_keep_their_meaning(fonds, make_user):
    own, shared = file_records(fonds, package(1), package(2))
    reader, group = make_user("requester"), Group.objects.create(name="巡察组")
    reader.groups.add(group)
    grant(reader, [own], "view", **TOMORROW)
    grant(group, [shared], "download", **TOMORROW)
    both, given = ["view_record", "download_record"], ["download_record", "find_record", "view_record"]

    def records(perms, klass=Record, **options):
        return list(shortcuts.get_objects_for_user(reader, perms, klass, **options))

    assert (records(both), records(both, any_perm=True)) == ([shared], [own, shared])
    assert records("view_record", use_groups=False) == records([], Record.objects.filter(pk=own.pk)) == [own]
    assert records("delete_record") == []
    assert list(shortcuts.get_objects_for_group(group, "archives.view_record")) == [shared]
    assert shortcuts.get_user_perms(reader, shared) == ["find_record"]
    assert (
        sorted(shortcuts.get_group_perms(reader, shared))
        == sorted(reader.get_all_permissions(shared))
        == given
    )
    assert shortcuts.get_groups_with_perms(shared, attach_perms=True) == {group: given}
    shortcuts.assign_perm("change_group", reader, group)
    assert reader.has_perm("auth.change_group", group)
    assert list(shortcuts.get_objects_for_user(reader, "auth.change_group")) == [group]
