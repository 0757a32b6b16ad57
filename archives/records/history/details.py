"""An event's details in words that an officer can read."""

from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archives.core.models import Event, Role
from archives.core.transactions import actor_name
from archives.records.documents import Level
from archives.records.models import Channel
from infopack.text import Text
from pagekit.display import as_text

DETAIL_LABELS = {
    "name": _("Name"),
    "file": _("File"),
    "files": _("File count"),
    "records": _("Number of records"),
    "packages": _("Packages"),
    "failed": _("Failed"),
    "reason": _("Reason"),
    "comment": _("Comment"),
    "version": _("Version"),
    "changes": _("Changes"),
    "conflicts": _("Not taken from the package"),
    "not_run": _("Not run"),
    "reasons": _("Reasons"),
    "failed_rules": _("Checks failed"),
    "attestation": _("Outside virus scan"),
    "profile": _("Package standard"),
    "channel": _("Channel"),
    "bytes": _("Bytes"),
    "code": _("Archival code"),
    "date": _("Date"),
    "handed_over_by": _("Handed over by"),
    "received_by": _("Received by"),
    "sender_result": _("The sending department's own result"),
    "carrier_result": _("Result of looking over the carrier"),
    "documentation_result": _("Result of checking the technical notes and software"),
    "sha256": "SHA-256",
    "address": _("Network address"),
    "appraisal": _("Appraisal no."),
    "authority": _("Timestamp authority"),
    "batch": _("Batch no."),
    "comparison": _("Comparison"),
    "components": _("Components changed"),
    "copy": _("Copy made"),
    "count": _("How many"),
    "days": _("Period covered"),
    "department": _("Department code"),
    "destroyed_sha256": _("SHA-256 of what was destroyed"),
    "due_on": _("Due back on"),
    "faults": _("Faults found"),
    "filters": _("Filters applied"),
    "fingerprint": _("New key's fingerprint"),
    "fingerprint_before": _("Old key's fingerprint"),
    "form": _("Form printed"),
    "format": _("File format"),
    "formats": _("Source formats"),
    "generation": _("Key generation"),
    "level": _("Level of access"),
    "location": _("Place"),
    "manifest_sha256": _("SHA-256 of the manifest"),
    "method": _("Way of signing in"),
    "number": _("Reference no."),
    "on_behalf_of": _("On behalf of"),
    "page": _("Page no."),
    "pages": _("Pages of the copy"),
    "pictures_left_out": _("Linked pictures left out"),
    "plan": _("Plan no."),
    "purpose": _("Stated purpose"),
    "query": _("Searched for"),
    "received": _("Received, with SHA-256"),
    "record_sha256": _("Metadata's SHA-256 after"),
    "record_sha256_before": _("Metadata's SHA-256 before"),
    "region": _("Region's rules"),
    "role": _("Role concerned"),
    "root": _("Digest stamped"),
    "rows": _("Number of rows"),
    "same_pictures": _("Pictures are the same"),
    "scan_attestation": _("Outside virus scan"),
    "sha256_before": _("SHA-256 of the original"),
    "signatures": _("Signatures checked"),
    "source_format": _("Source format"),
    "source_pages": _("Pages of the original"),
    "stamped_at": _("Time stamped"),
    "standard": _("Written as"),
    "target": _("Kind of copy"),
    "text_kept": _("Share of text kept"),
    "text_only": _("Text only"),
    "tool": _("Tool and version"),
    "verdict": _("Verdict of the comparison"),
    "year": _("Year"),
    "backup": _("Backup's id"),
    "copied_bytes": _("Bytes copied"),
    "copied_files": _("Files copied"),
    "daily": _("Backed up daily"),
    "damaged": _("Found damaged"),
    "decision": _("Decision taken"),
    "deputy": _("Acting for them"),
    "events": _("Log entries checked"),
    "for": _("Applied for by"),
    "from": _("Moved from"),
    "incremental": _("Only what changed"),
    "kind": _("Of the kind"),
    "left_out": _("Records left out"),
    "letter_sha256": _("SHA-256 of the letter"),
    "mode": _("Use allowed or asked"),
    "path": _("Folder or address"),
    "percent": _("Percentage drawn"),
    "population": _("Drawn from"),
    "read_back_all": _("All read back"),
    "reference": _("On the strength of"),
    "result": _("Result of the reading"),
    "retired": _("Out of use"),
    "scope": _("Components it extends to"),
    "seed": _("Seed of the draw"),
    "shows_personal": _("Personal data shown"),
    "size": _("Size or count"),
    "stage": _("Step of approval"),
    "to": _("To whom or where"),
    "unrepaired": _("Left unrepaired"),
    "until": _("Runs until"),
    "conclusion": _("Conclusion drawn"),
}
_WORDS: dict[str, dict[str, Any]] = {
    "channel": dict(Channel.choices),
    "level": dict(Level.choices),
    "role": dict(Role.choices),
    "mode": {
        "view": _("reading online"),
        "download": _("downloading"),
        "certified_copy": _("a certified copy"),
        "paper": _("borrowing the paper"),
    },
    "scope": {
        "standard": _("all that is not withheld"),
        "final": _("no drafts or handling sheets"),
        "everything": _("withheld ones too"),
    },
    "result": {"sound": _("digests match")},
}


def _plain(value: Any) -> str:
    if isinstance(value, dict) and value.keys() == {"zh", "en"}:
        return as_text(Text(**value))
    if isinstance(value, dict):
        return "; ".join(f"{DETAIL_LABELS.get(key, key)}: {_plain(item)}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(_plain, value))
    return as_text(value)


def _change(value: Any) -> str:
    is_old_and_new = isinstance(value, list) and len(value) == 2
    return " → ".join(_plain(side) or "—" for side in value) if is_old_and_new else _plain(value)


def person_of(event: Event) -> str:
    return event.actor_name or (gettext("The system") if event.actor == actor_name(None) else event.actor)


def describe(detail: dict[str, Any]) -> str:
    """An event's details, a line each."""
    lines: list[tuple[Any, str]] = []
    for key, value in detail.items():
        if key == "changes" and isinstance(value, dict):
            lines += [(name, _change(change)) for name, change in value.items()]
        elif key in _WORDS and value:
            sides = value if isinstance(value, list) else [value]
            words = [_WORDS[key].get(_plain(side), side) for side in sides]
            lines.append((DETAIL_LABELS[key], _change(words)))
        elif key == "records" and isinstance(value, list):
            lines.append((DETAIL_LABELS["code"], _plain(value)))
        elif key == "files" and isinstance(value, list):
            lines.append((DETAIL_LABELS["file"], _plain(value)))
        elif text := _plain(value):
            lines.append((DETAIL_LABELS.get(key, key), text))
    return "\n".join(gettext("%(label)s: %(value)s") % {"label": k, "value": v} for k, v in lines)
