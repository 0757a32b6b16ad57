"""Notices in the application, and by e-mail where a server is set."""

import logging
from collections.abc import Iterable
from smtplib import SMTPDataError, SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.smtp import EmailBackend
from django.db.models import QuerySet
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from access.applications.authority import PARTIES
from access.applications.models import Application, Notice
from archives.core.jobs import JobContext, job, start_job
from archives.models import User
from infopack.trust import server_context

logger = logging.getLogger(__name__)


class MailServer(EmailBackend):
    ssl_context = property(lambda self: server_context())


def notices_of(user: User) -> QuerySet[Notice]:
    return Notice.objects.filter(user=user, application__fonds__in=user.fonds_with(*PARTIES))


def notify(users: Iterable[User], application: Application, kind: str) -> None:
    mailing = bool(settings.LANTAI_SMTP_URL)
    made = Notice.objects.bulk_create(
        Notice(user=user, application=application, kind=kind, mail_owed=mailing and bool(user.email))
        for user in users
    )
    if any(notice.mail_owed for notice in made):
        start_job(send_mail, user=None)


@job("applications.mail", title=gettext_lazy("Send notices by e-mail"), queue="short")
def send_mail(job: JobContext) -> dict[str, int]:
    return send_owed_mail()


def send_owed_mail() -> dict[str, int]:
    """What the mail server does not take stays owed, and is tried again."""
    owed, sent = Notice.objects.filter(mail_owed=True), 0
    if not settings.LANTAI_SMTP_URL or not owed.exists():
        return {"sent": 0, "owed": owed.count()}
    try:
        with get_connection() as connection, translation.override(settings.LANGUAGE_CODE):
            for notice in list(owed.select_related("user", "application").order_by("pk")):
                if owed.filter(pk=notice.pk).update(mail_owed=False):
                    sent += _send(notice, connection)
    except (OSError, UnicodeError) as problem:
        logger.warning("The mail server took no more notices: %s", problem)
    return {"sent": sent, "owed": owed.count()}


def _send(notice: Notice, connection: object) -> int:
    about = {"notice": notice, "number": notice.application.number}
    body = _("%(notice)s: application %(number)s. Sign in to Lantai to see it.") % about
    message = EmailMessage(_("[Lantai] %(notice)s (%(number)s)") % about, body, to=[notice.user.email])
    message.connection = connection
    try:
        return message.send()
    except (SMTPRecipientsRefused, SMTPDataError) as refusal:
        code = (
            refusal.smtp_code if isinstance(refusal, SMTPDataError) else min(refusal.recipients.values())[0]
        )
        Notice.objects.filter(pk=notice.pk).update(mail_owed=code < 500)  # below that, it means "not now"
        logger.warning("The notice for %s was refused: %s", notice.user.username, refusal)
        return 0
    except ValueError:
        logger.warning("The address of %s was refused.", notice.user.username)
        return 0
    except OSError:
        Notice.objects.filter(pk=notice.pk).update(mail_owed=True)
        raise
