from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

BY_ACTION = {
    "submit": EventKind("application.submitted", "creation", _("Use applied for")),
    "resolve": EventKind("application.resolved", "modification", _("Records found for an application")),
    "approve": EventKind("application.approved", "policy assignment", _("Application approved")),
    "return": EventKind("application.returned", "modification", _("Application returned")),
    "reject": EventKind("application.rejected", "policy assignment", _("Application rejected")),
    "resubmit": EventKind("application.resubmitted", "modification", _("Application submitted again")),
    "withdraw": EventKind("application.withdrawn", "modification", _("Application withdrawn")),
    "revoke": EventKind("application.revoked", "policy assignment", _("Approved use revoked")),
    "close": EventKind("application.closed", "policy assignment", _("Application closed undecided")),
}
DELEGATED = EventKind("application.delegated", "policy assignment", _("Deputy named"))
DELEGATION_ENDED = EventKind("application.delegation_ended", "policy assignment", _("Delegation ended"))
REGISTER_EXPORTED = EventKind("application.register_exported", "exporting", _("Register of use exported"))
LENT = EventKind("loan.lent", "dissemination", _("Paper original lent"))
LOAN_EXTENDED = EventKind("loan.extended", "modification", _("Loan extended"))
TAKEN_BACK = EventKind("loan.returned", "accession", _("Paper original taken back"))
