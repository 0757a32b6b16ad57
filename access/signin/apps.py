from django.contrib import auth
from django.contrib.auth import apps


class AuthConfig(apps.AuthConfig):
    """Django's own writing of `last_login` would wait for a writer; `sessions.note_sign_ins` does it."""

    default = False

    def ready(self) -> None:
        super().ready()
        auth.user_logged_in.disconnect(dispatch_uid="update_last_login")
