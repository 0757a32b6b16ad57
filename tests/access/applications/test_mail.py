"""Notices by e-mail, against a real SMTP server."""

import email
import email.policy
import runpy
from contextlib import ExitStack

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from access.applications import applying, notices
from archives.models import User
from lantai.settings import mail as mail_settings
from tests.builders.holdings import file_records, package
from tests.builders.tls import office_authority
from tests.waiting import free_port

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:Requiring AUTH")


class Mailbox:
    def __init__(self):
        self.received, self.refusing_address, self.refusing_content = [], {}, {}

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.refusing_address.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        if refusal := self.refusing_content.get(envelope.rcpt_tos[0]):
            return refusal
        self.received.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@pytest.fixture
def mail_server(settings, monkeypatch):
    with ExitStack() as stack:

        def start(address, **options):
            server = Controller(Mailbox(), "127.0.0.1", free_port(), server_hostname="mail", **options)
            server.start()
            stack.callback(server.stop)
            monkeypatch.setenv("LANTAI_SMTP_URL", f"{address}127.0.0.1:{server.port}")
            for name, value in runpy.run_path(mail_settings.__file__).items():
                if name.isupper() and not name.startswith("_"):
                    setattr(settings, name, value)
            return server.handler

        yield start


@pytest.fixture
def apply(fonds, make_user):
    def run(*approvers):
        for name in approvers:
            User.objects.filter(pk=make_user("approver", username=name).pk).update(
                email=f"{name}@example.org"
            )
        records = file_records(fonds, package())
        return applying.apply(make_user("requester"), records, purpose="工作查考", mode="view", days=3)

    return run


@pytest.mark.parametrize("scheme", ["smtps", "smtp+starttls"])
def test_a_notice_waits_until_the_server_is_trusted(mail_server, apply, tmp_path, monkeypatch, scheme):
    tls = office_authority(tmp_path)
    mailbox = mail_server(
        f"{scheme}://lantai:p%40ss@",
        **{"ssl_context" if scheme == "smtps" else "tls_context": tls.context},
        auth_required=True,
        auth_require_tls=False,
        authenticator=lambda *given: AuthResult(success=given[-1] == (b"lantai", b"p@ss")),
    )
    application = apply("li")
    assert notices.send_owed_mail() == {"sent": 0, "owed": 1}
    monkeypatch.setenv("LANTAI_CA_FILE", tls.authority)
    assert notices.send_owed_mail() == {"sent": 1, "owed": 0}
    (message,) = mailbox.received
    assert message["To"] == "li@example.org" and "兰台" in message["Subject"]
    assert application.number in message.get_content()


def test_one_refusal_holds_up_no_other_notice_and_a_passing_one_is_tried_again(mail_server, apply):
    mailbox = mail_server("smtp://")
    mailbox.refusing_address = {"gone@example.org": "550 no such user", "later@example.org": "451 not now"}
    mailbox.refusing_content = {"spam@example.org": "554 rejected"}
    apply("gone", "later", "spam", "zhao")
    assert [message["To"] for message in mailbox.received] == ["zhao@example.org"]
    mailbox.refusing_address = mailbox.refusing_content = {}
    assert notices.send_owed_mail() == {"sent": 1, "owed": 0}
    assert mailbox.received[-1]["To"] == "later@example.org"
