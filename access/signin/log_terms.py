"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from archives.records.history.terms import Term, explain

_WAYS = {"password": _("Password"), "totp": _("One-time code"), "oidc": _("Single sign-on")}

explain(
    "signin",
    address=_("Network address"),
    method=Term(
        _("Way of signing in"),
        show=lambda ways: " + ".join(str(_WAYS.get(way, way)) for way in ways.split("+")),
    ),
    idle=_("After a time without use"),
    password=_("Password reset"),
    codes=_("One-time codes reset"),
)
