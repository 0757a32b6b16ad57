"""Single sign-on by OpenID Connect: the authorisation code flow with PKCE."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from joserfc.errors import JoseError

from access.signin import lockout
from access.signin.models import Credentials
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.models import User

logger = logging.getLogger(__name__)


def send_to_provider(request: HttpRequest, callback_url: str) -> HttpResponse:
    with _provider() as provider:
        return provider.authorize_redirect(request, callback_url)


def user_from_callback(request: HttpRequest, address: str) -> User:
    """The account of the person whom the provider vouches for."""
    with _provider() as provider:
        expected = {
            "iss": {"essential": True, "values": [provider.load_server_metadata()["issuer"]]},
            "aud": {"essential": True, "values": [settings.LANTAI_OIDC_CLIENT_ID]},
        }
        claims = provider.authorize_access_token(request, claims_options=expected)["userinfo"]
    name = str(claims.get(settings.LANTAI_OIDC_NAME_CLAIM, ""))
    user = _account_for(f"{claims['iss']} {claims['sub']}", name)
    if user is None or not user.is_active:
        lockout.log_refusal(name, address=address, method="oidc")
        message = _("Lantai has no single sign-on account for “%(name)s”. Ask your administrator for one.")
        raise Refused(message % {"name": name})
    return user


def _account_for(subject: str, name: str) -> User | None:
    """A name finds its account once. From then on only the subject counts, as names can be reassigned."""
    linked = Credentials.objects.filter(oidc_subject=subject)
    if known := linked.first():
        return known.user
    with exclusive():
        if known := linked.first():
            return known.user
        user = User.objects.filter(username=name).first()
        if user is None or user.has_usable_password() or Credentials.of(user).oidc_subject:
            return None
        Credentials.objects.filter(user=user).update(oidc_subject=subject)
        return user


@contextmanager
def _provider() -> Iterator[Any]:
    try:
        yield OAuth().register(
            "provider",
            client_id=settings.LANTAI_OIDC_CLIENT_ID,
            client_secret=settings.LANTAI_OIDC_CLIENT_SECRET,
            server_metadata_url=f"{settings.LANTAI_OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration",
            client_kwargs={
                "scope": "openid profile email",
                "code_challenge_method": "S256",
                "default_timeout": 10,
            },
        )
    except (AuthlibBaseError, JoseError, OSError, KeyError, ValueError) as problem:
        logger.error("Single sign-on failed: %r", problem)
        raise Refused(
            _("Single sign-on did not succeed. Try again, or tell your administrator.")
        ) from problem
