from datetime import timedelta

from django.contrib.sessions.backends.db import SessionStore
from django.utils.translation import gettext_lazy as _

from archives.core.jobs import periodic


@periodic(
    "access.signin.clear_sessions", every=timedelta(days=1), title=_("Clear ended sessions"), queue="short"
)
def clear_sessions() -> None:
    SessionStore.clear_expired()
