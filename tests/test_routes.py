"""Walks every route as every role, in the records' own fonds and in another. It finds new routes itself.

A route's ids are those of the rows that `tests.builders.everything.furnish` makes. A route for another kind
of object is called with an id that does not exist, until an object of that kind is added there.
"""

import gc
import logging
import re
from itertools import product
from types import SimpleNamespace
from uuid import uuid4

import pytest
from django.contrib import auth
from django.contrib.auth.models import AnonymousUser
from django.core.handlers.base import BaseHandler
from django.db import transaction
from django.http import HttpResponse
from django.test import RequestFactory
from django.urls import URLResolver, get_resolver
from django.utils.regex_helper import normalize

from archives.core import accounts
from archives.models import Role
from pagekit.rules import rule_of
from pagekit.templatetags import pagekit as tags
from tests.builders.everything import CODE, TEXT, TITLE, furnish

NO_RECORDS = (Role.ADMIN, Role.AUDITOR)
NO_SUCH_ID = str(uuid4())
VERSION = re.compile(r'name="shown_version" value="([^"]+)')
UUID = re.compile(r"[0-9a-f]{8}-[0-9a-f-]{27}")
# Slow to make, and the same for all who are admitted.
ONLY_REFUSALS = re.compile(r"^/api/schema/|(?<!audits)/samples/")


def routes(patterns=None, prefix=""):
    """Each route's regular expression and view."""
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        expression = prefix + entry.pattern.regex.pattern.removeprefix("^")
        if isinstance(entry, URLResolver):
            yield from routes(entry.url_patterns, expression)
        else:
            yield expression, entry.callback


def test_every_route_states_a_rule():
    assert [expression for expression, view in routes() if rule_of(view) is None] == []


class Site:
    """Calls routes through all the middleware, and undoes what each call wrote to the database."""

    def __init__(self, monkeypatch, settings):
        settings.SESSION_ENGINE = "django.contrib.sessions.backends.signed_cookies"
        monkeypatch.setattr(auth, "get_user", lambda request: request.caller)
        # What is the same on every page is drawn only where it is the point: the menu, on the home page.
        menu_for = tags.menu_for
        monkeypatch.setattr(
            tags, "menu_for", lambda request: menu_for(request) if request.path == "/" else []
        )
        for status in (403, 404):
            monkeypatch.setattr(
                f"django.conf.urls.handler{status}",
                lambda *_, status=status, **__: HttpResponse(status=status),
            )
        # A form comes as its HTML, in which a leak can be seen.
        monkeypatch.setattr("weasyprint.HTML", self._unprinted)
        self.handler = BaseHandler()
        self.handler.load_middleware()

    @staticmethod
    def _unprinted(string, **options):
        return SimpleNamespace(render=lambda: SimpleNamespace(write_pdf=string.encode, fonts={}))

    def call(self, user, method, url):
        request = getattr(RequestFactory(), method)(url)
        request.caller, request._dont_enforce_csrf_checks = user or AnonymousUser(), True
        with transaction.atomic():
            transaction.get_connection().atomic_blocks[-1]._from_testcase = True  # writers' may lie inside
            response = self.handler.get_response(request)
            body = b"".join(response) if response.streaming else response.content
            for close in response._resource_closers:
                close()
            transaction.set_rollback(True)
        return response.status_code, body.decode(errors="ignore") + str(response.headers)


def address(expression, words):
    """The route's URL, with NO_SUCH_ID for each id."""
    template, names = normalize(expression)[0]
    choices = []
    for name in names:
        pattern = re.search(rf"\(\?P<{name}>((?:[^()]|\([^()]*\))*)\)", expression)[1]
        guesses = [words.get(name, "1"), "1", NO_SUCH_ID, *re.findall(r"\w+", pattern)]
        guesses += [character * length for length in range(1, 129) for character in "0aA"]
        choices.append(next((guess for guess in guesses if re.fullmatch(pattern, guess)), None))
    assert None not in choices, f"Add a value for the parameters of {expression} to `words`"
    return "/" + template % dict(zip(names, choices, strict=True))


def with_ids(urls, ids, finds):
    """Fill in the ids that lead somebody to an object. Routes that begin alike mean the same one."""
    meant = {}
    for url in sorted(urls, key=len):
        filled = url
        while NO_SUCH_ID in filled:
            start = filled.partition(NO_SUCH_ID)[0]
            if start not in meant:
                tried = ((one, finds(filled.replace(NO_SUCH_ID, one, 1))) for one in ids)
                one, status = next(((one, status) for one, status in tried if status != 404), (uuid4(), 404))
                if status != 405:  # a route that takes only POST tells nothing of which id it means
                    meant[start] = one
            filled = filled.replace(NO_SUCH_ID, str(meant.get(start, ids[0])), 1)
        yield url, filled


@pytest.fixture
def hurried():
    """Thousands of calls would spend long on logging refusals and on collecting garbage."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000)
    logging.disable(logging.WARNING)
    yield
    logging.disable(logging.NOTSET)
    gc.set_threshold(*thresholds)


def test_no_route_fails_admits_a_wrong_role_or_shows_a_foreign_record(
    fonds, other_fonds, make_user, monkeypatch, settings, hurried
):
    scout, requester = accounts.add_user("scout"), make_user("requester")
    for role in Role:
        accounts.give_role(scout, role, fonds=None if role in NO_RECORDS else fonds)
    ids = furnish(fonds, scout, make_user("approver"), requester)
    words = {"pk": str(requester.pk), "username": requester.username, "fonds": fonds.code, "category": "WS"}
    site = Site(monkeypatch, settings)
    rules = {address(expression, words): rule_of(view) for expression, view in routes()}
    urls = dict(with_ids(rules, list(ids.values()), lambda url: site.call(scout, "get", url)[0]))
    assert [kind for kind, one in ids.items() if not any(one in url for url in urls.values())] == []

    faults, shown_to_keeper = [], 0
    for role, home in [(None, None), *product(Role, (fonds, other_fonds))]:
        if (role, home) == (Role.REPOSITORY, fonds):
            continue  # the role is tied to no fonds, so it is foreign to both
        user = role and make_user(role, fonds=home)
        hidden = [TEXT] * (role != Role.OFFICER)
        if home != fonds or role == Role.ADMIN:
            hidden += [TITLE, CODE, TEXT]
        for blank, url in urls.items():
            rule = rules[blank]
            admitted = rule.admits(user) if user else bool(rule.public_because)
            if admitted and ONLY_REFUSALS.search(url):
                continue
            # A role that is turned away in the records' own fonds is turned away in any other.
            if not admitted and home == other_fonds and role != Role.REPOSITORY:
                continue
            foreign_object = admitted and user and home != fonds and set(UUID.findall(url)) & {*ids.values()}
            for method in ("get", "post") if foreign_object else ("get",):
                status, body = site.call(user, method, url)
                leaked = [secret for secret in hidden if secret in body]
                shown_to_keeper += (role, home) == (Role.OFFICER, fonds) and TITLE in body
                if (shown := VERSION.findall(body)) and shown != VERSION.findall(
                    site.call(user, method, url)[1]
                ):
                    faults.append(f"{url} has another version each time, so its form can never be sent")
                refused = status in (401, 403) or (status == 302 and "/sign-in/" in body)
                reached = foreign_object and status < 400
                if status == 500 or leaked or reached or not (admitted or refused):
                    faults.append(f"{role} of {home}: {method} {url} gave {status} {leaked}")
    assert not faults, "\n".join(faults)
    assert shown_to_keeper >= 30  # so the walk does reach the objects
