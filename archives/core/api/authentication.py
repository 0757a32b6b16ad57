"""`Authorization: Token …`"""

from django.utils.translation import gettext as _
from rest_framework import authentication, exceptions

from archives.core.accounts import token_digest
from archives.core.models import ApiToken, User


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        valid = ApiToken.objects.filter(revoked_at=None, user__is_active=True).select_related("user", "fonds")
        token = valid.filter(digest=token_digest(key)).first()
        if token is None:
            raise exceptions.AuthenticationFailed(_("The token is unknown or has been revoked."))
        token.user.token_fonds = token.fonds
        return token.user, token
