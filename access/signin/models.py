from django.conf import settings
from django.db import models
from django.utils import timezone

from archives.models import User


class Credentials(models.Model):
    """What an account has for signing in, besides its password."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="+")
    password_set_at = models.DateTimeField(default=timezone.now)
    password_is_temporary = models.BooleanField(default=False)
    totp_secret = models.CharField(max_length=64, blank=True)
    totp_last_step = models.BigIntegerField(default=0)
    oidc_subject = models.CharField(max_length=600, blank=True, db_index=True)

    def __str__(self) -> str:
        return str(self.user)

    @classmethod
    def of(cls, user: User) -> "Credentials":
        return cls.objects.get_or_create(user=user)[0]


class UsedCode(models.Model):
    """The time step of the last one-time code with which an account signed in."""

    account = models.BigIntegerField(primary_key=True)
    step = models.BigIntegerField(default=0)

    written_by_readers = True

    def __str__(self) -> str:
        return str(self.account)


class FailedAttempts(models.Model):
    """Kept for any name that is tried, so that a lock-out does not tell which accounts exist."""

    name = models.CharField(max_length=150, primary_key=True)
    count = models.PositiveIntegerField(default=0)
    last_at = models.DateTimeField(db_index=True)

    written_by_readers = True

    def __str__(self) -> str:
        return self.name
