"""Why something that was asked for is not done. The message is for the user, and says what to do."""

from pagekit.refusals import Refusal


class Refused(Refusal):
    """The request is understood, but the rules or the state of things forbid it."""


class NotAllowed(Refused):
    """Somebody else might do this, but not this user."""

    status = 403
