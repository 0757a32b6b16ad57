"""The names and tones under which a batch's pages show its checks and steps."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from archives.filing.rule_outcomes import Verdict

VERDICTS = {
    Verdict.FAILED: (_("Failed"), "bad"),
    Verdict.NOT_RUN: (_("Not run"), "warn"),
    Verdict.WARNED: (_("Passed with warnings"), "info"),
    Verdict.PASSED: (_("Passed"), "good"),
}
FILING_STEPS = [
    pgettext_lazy("step", "Upload"),
    pgettext_lazy("step", "Check"),
    pgettext_lazy("step", "File"),
    pgettext_lazy("step", "Register"),
]
