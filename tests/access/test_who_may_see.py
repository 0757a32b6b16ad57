"""A seeded walk through grants, expiry, revocation, moves and level changes, held against a plain model."""

import random
from dataclasses import dataclass
from datetime import timedelta

from django.contrib.auth.models import Group
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from access.permissions import events, grants, levels
from access.reading import room
from archives.models import Record, RecordFile, User
from archives.records.gate import Action
from archives.records.revisions import revise
from archives.records.volumes import ensure_volumes, put_in
from infopack.model import ComponentRole, VolumeDescription
from tests.builders.files import image_bytes, pdf_bytes, wav_bytes
from tests.builders.holdings import component, file_records, package
from tests.builders.scanned import with_files

SEED, STEPS = 4, 30
LEVELS, DEPARTMENTS = ["open", "internal", "controlled", "restricted"], ["BGS", "RSC"]
WORDS = {"final": "甲木参天", "draft": "乙火燎原"}


@dataclass
class Grant:
    row: object
    holders: set
    code: str
    mode: str
    scope: str


class Model:
    """Who may see what, as docs/en/access.md says it. It never asks the database."""

    def __init__(self, records):
        self.level = {record.code: "controlled" for record in records}
        self.draft_level = dict.fromkeys(self.level, "")
        self.department = {record.code: record.department.code for record in records}
        self.reach = {"clerk": {"BGS"}, "approver": set(DEPARTMENTS), "requester": set()}
        self.grants = []

    def _held(self, user, code):
        return [one for one in self.grants if user in one.holders and one.code == code]

    def finds(self, user, code):
        if user not in self.reach:
            return user == "officer"
        return self.level[code] != "restricted" or bool(self._held(user, code))

    def may(self, user, action, code, part):
        if user not in self.reach:
            return user == "officer"
        own = self.draft_level[code] if part == "draft" else ""
        level = own or self.level[code]
        by_level = level == "open" or (level == "internal" and self.department[code] in self.reach[user])
        if by_level and self.level[code] != "restricted":
            return True
        scopes = {"everything"}
        if own != "restricted":
            scopes |= {"standard", "final"} if part == "final" else {"standard"}
        return any(one.scope in scopes and action in ("view", one.mode) for one in self._held(user, code))


class World:
    """Each step changes Lantai and the model alike, and returns a user and a record that it bears on."""

    def __init__(self, fonds, other_fonds, make_user):
        self.chance, self.fonds = random.Random(SEED), fonds
        packages = [package(n, department=one, text=WORDS["final"]) for n, one in enumerate(DEPARTMENTS, 1)]
        for one in packages:
            one.components[0] = component("签发稿.pdf", ComponentRole.DRAFT, pdf_bytes(WORDS["draft"]))
        self.records = file_records(fonds, *packages)
        for record in self.records:
            with_files(record, {"扫描.jpg": image_bytes()}, alone=False)
            with_files(record, {"录音.wav": wav_bytes()}, role=ComponentRole.ATTACHMENT, alone=False)
        [volume] = ensure_volumes(fonds, [VolumeDescription(code="J183-001-0001", title="检查")], None)
        put_in(volume, fonds.records.all(), None)
        self.records = list(fonds.records.all())
        self.model = Model(self.records)
        self.users = {
            role: make_user(role) for role in ("officer", "approver", "requester", "auditor", "admin")
        }
        self.users["clerk"] = make_user("clerk", department=self.records[0].department)
        self.users["foreigner"] = make_user("requester", fonds=other_fonds)
        self.group = Group.objects.create(name="巡察组")
        self.members = {"requester", "clerk", "foreigner", "auditor"}
        self.group.user_set.set(self.users[name] for name in self.members)

    def anyone(self):
        return self.chance.choice([*self.model.reach] * 3 + [*self.users]), self.chance.choice(self.records)

    def grant(self):
        (name, record), to_group = self.anyone(), self.chance.random() < 0.3
        mode = self.chance.choice(["view", "download", "certified_copy"])
        scope = self.chance.choice(["standard", "final", "everything"])
        holder, until = self.group if to_group else self.users[name], timezone.now() + timedelta(days=1)
        [row] = grants.grant(holder, [record], mode, until=until, scope=scope)
        self.model.grants.append(Grant(row, self.members if to_group else {name}, record.code, mode, scope))
        return name, record

    def expire(self):
        return self._end(lambda row: type(row).objects.filter(pk=row.pk).update(ends_at=timezone.now()))

    def revoke(self):
        return self._end(lambda row: grants.revoke([row]))

    def _end(self, how):
        if not self.model.grants:
            return self.grant()
        ended = self.model.grants.pop(self.chance.randrange(len(self.model.grants)))
        how(ended.row)
        return self.chance.choice(sorted(ended.holders)), ended.row.record

    def move_clerk(self):
        [department] = set(DEPARTMENTS) - self.model.reach["clerk"]
        self.users["clerk"].memberships.update(department=self.fonds.departments.get(code=department))
        self.model.reach["clerk"] = {department}
        return "clerk", self.chance.choice(self.records)

    def move_record(self):
        record = self.chance.choice(self.records)
        [department] = set(DEPARTMENTS) - {self.model.department[record.code]}
        with revise(record, events.LEVEL_REVIEWED, None) as draft:
            draft.document.description.department = self.model.department[record.code] = department
        return "clerk", record

    def change_level(self):
        name, record = self.anyone()
        level, own = self.chance.choice([*LEVELS, "internal"]), self.chance.choice(["", "", *LEVELS])
        draft = record.files.get(role="draft")
        levels.review([record], self.users["officer"], "复审", level=level, components={draft.path: own})
        self.model.level[record.code], self.model.draft_level[record.code] = level, own
        return name, record


def by_the_gate(world, name):
    user = User.objects.get(pk=world.users[name].pk)
    found = {("find", record.code) for record in Record.objects.visible_to(user)}
    for action in (Action.VIEW, Action.DOWNLOAD):
        files = RecordFile.objects.visible_to(user, action).components().filter(role__in=WORDS)
        found |= {(action.value, *file) for file in files.values_list("record__code", "role")}
    return found


def by_the_model(model, name):
    uses = [(action, code, part) for action in ("view", "download") for code in model.level for part in WORDS]
    found = {("find", code) for code in model.level if model.finds(name, code)}
    return found | {use for use in uses if model.may(name, *use)}


def by_the_routes(client, record, part):
    def lists(url, **query):
        response = client.get(url, query)
        return record.code in b"".join(response).decode()

    def gives(name, *arguments):
        status = client.get(reverse(name, args=arguments)).status_code
        assert status in (200, 404)
        return status == 200

    file, records = record.files.components().get(role=part), reverse("archives:record_list")
    return {
        "list": lists(records),
        "volume": lists(record.volume.get_absolute_url()),
        "export": lists(records, export="csv"),
        "title search": lists("/api/v1/records/", q="库房检查"),
        "detail": gives("archives:record", record.uuid),
        "text search": lists("/api/v1/records/", q=WORDS[part]),
        "page picture": gives("reading:page", file.uuid, 1),
        "item's page": gives("reading:item_page", record.uuid, 1),
        "player": gives("reading:play", record.files.get(name="录音.wav").uuid),
        "lead": b"/read/1/" in client.get(record.get_absolute_url()).content,
        "item's PDF": gives("reading:bound", record.uuid),
        "file": gives("archives:file", file.uuid),
    }


def test_every_way_in_agrees_with_the_model(
    fonds, other_fonds, make_user, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setitem(room.WIDTHS, "normal", 100)
    with django_capture_on_commit_callbacks(execute=True):  # the files' text is indexed after the commit
        world = World(fonds, other_fonds, make_user)
    model, client, story, seen = world.model, Client(), [], set()
    steps = [world.grant, world.change_level] * 2 + [
        world.expire,
        world.revoke,
        world.move_clerk,
        world.move_record,
    ]
    for _number in range(STEPS):
        step = world.chance.choice(steps)
        (name, record), part = step(), world.chance.choice(list(WORDS))
        story.append(f"{step.__name__} {name} {record.code} {part}")
        for anyone in {name, "clerk", "requester"}:
            assert by_the_gate(world, anyone) == by_the_model(model, anyone), story
        expected = dict.fromkeys(
            ["list", "volume", "export", "title search", "detail"], model.finds(name, record.code)
        )
        expected |= dict.fromkeys(["text search", "page picture"], model.may(name, "view", record.code, part))
        shown = model.may(name, "view", record.code, "final")
        expected |= dict.fromkeys(["item's page", "player", "lead"], shown)
        expected["item's PDF"] = model.may(name, "download", record.code, "final")
        expected["file"] = model.may(name, "download", record.code, part)
        client.force_login(world.users[name])
        assert by_the_routes(client, record, part) == expected, story
        seen.add((expected["detail"], expected["page picture"], expected["file"]))
    assert len(seen) == 4  # hidden, entry only, view only, and download all occurred
    assert {line.split()[0] for line in story} == {step.__name__ for step in steps}
