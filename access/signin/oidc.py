"""Single sign-on by OpenID Connect: the authorisation code flow with PKCE."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import DjangoOAuth2App, OAuth
from authlib.integrations.requests_client import OAuth2Session
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from joserfc.errors import JoseError

from access.signin import lockout
from access.signin.models import Credentials
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.models import User
from infopack.trust import server_authorities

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
        token = provider.authorize_access_token(request, claims_options=expected)
        subject = f"{token['userinfo']['iss']} {token['userinfo']['sub']}"
        known = Credentials.objects.filter(oidc_subject=subject).first()
        name = known.user.username if known else _name_of(provider, token)
    user = _account_for(subject, name)
    if user is None or not user.is_active:
        lockout.log_refusal(name, address=address, method="oidc")
        message = _("Lantai has no single sign-on account for “%(name)s”. Ask your administrator for one.")
        raise Refused(message % {"name": name})
    return user


def _name_of(provider: Any, token: dict[str, Any]) -> str:
    """In the code flow a provider may keep the profile out of the ID token, for UserInfo to give."""
    claims, wanted = token["userinfo"], settings.LANTAI_OIDC_NAME_CLAIM
    if not claims.get(wanted) and provider.load_server_metadata().get("userinfo_endpoint"):
        claims = provider.userinfo(token=token)
        if claims["sub"] != token["userinfo"]["sub"]:
            raise ValueError("UserInfo is about another subject than the ID token")
    return str(claims.get(wanted) or "")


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


class _Session(OAuth2Session):
    def request(self, *arguments: Any, **options: Any) -> Any:
        # With each request, since the environment would override a session's own setting.
        return super().request(*arguments, **options | {"verify": server_authorities()})


class _App(DjangoOAuth2App):
    client_cls = _Session


@contextmanager
def _provider() -> Iterator[Any]:
    try:
        yield OAuth().register(
            "provider",
            client_cls=_App,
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
