"""A real installation for one run: its home, its people and their browsers."""

import gzip
import io
import shutil
import zipfile
from types import SimpleNamespace

from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.test import Client

from archives.core import accounts, vault
from archives.core.offices import add_fonds
from archives.models import Fonds, Record, User

PEOPLE = {
    "officer": "officer",
    "second_officer": "officer",
    "clerk": "clerk",
    "approver": "approver",
    "requester": "requester",
    "auditor": "auditor",
    "repository": "repository",
}


def leave_out_what_is_slow(monkeypatch, settings):
    """A paper comes as its HTML, and a page without the menu."""

    def unprinted(string, **options):
        return SimpleNamespace(render=lambda: SimpleNamespace(write_pdf=string.encode, fonts={}))

    monkeypatch.setattr("weasyprint.HTML", unprinted)
    monkeypatch.setattr("pagekit.printing._has_any_font", lambda: True)
    monkeypatch.setattr("pagekit.templatetags.pagekit.menu_for", lambda request: [])
    settings.SESSION_ENGINE = "django.contrib.sessions.backends.signed_cookies"


def unpacked(data, name=""):
    """The bytes, and those of all that is packed in them, by name."""
    yield name, data
    if data.startswith(b"\x1f\x8b"):
        yield from unpacked(gzip.decompress(data), name)
    elif data.startswith(b"PK\3\4"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in archive.namelist():
                yield from unpacked(archive.read(member), f"{name}!{member}")


class Office:
    def __init__(self, settings, folders, keys):
        self.settings, self.new_folder = settings, lambda: folders.mktemp("across")
        self.backup_folder = self.new_folder() / "backup"
        self.lose_everything()
        shutil.copytree(keys, self.home / "keys")
        vault.store().initialise()
        add_fonds("J183", "示例省档案局")
        self.appoint_people()

    def lose_everything(self):
        self.home = self.settings.LANTAI_HOME = self.new_folder()
        self.lose_the_database()

    def lose_the_database(self):
        call_command("flush", interactive=False, inhibit_post_migrate=True)
        ContentType.objects.clear_cache()
        self._browsers = {}

    def appoint_people(self):
        for name, role in PEOPLE.items():
            fonds = None if role == "repository" else self.fonds
            accounts.give_role(accounts.add_user(name, password="test-password"), role, fonds=fonds)

    @property
    def fonds(self):
        return Fonds.objects.get(code="J183", seat="office")

    def person(self, name):
        return User.objects.get(username=name)

    def record(self, entry):
        return Record.objects.get(uuid=entry.uuid)

    def records(self, entries):
        return Record.objects.filter(uuid__in=[entry.uuid for entry in entries])

    def browser(self, name):
        if name not in self._browsers:
            self._browsers[name] = Client()
            self._browsers[name].force_login(self.person(name))
        return self._browsers[name]

    def read(self, name, url):
        """The status, and all text of the page or download."""
        response = self.browser(name).get(url)
        data = b"".join(response.streaming_content) if response.streaming else response.content
        return response.status_code, "".join(part.decode(errors="ignore") for _, part in unpacked(data))
