"""A file's seals and signatures, as they were judged when it came in."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from archives.records.masking import Masking
from archives.records.models import Record
from infopack.formats.facts import Signature, SignatureState


def seals_of(user: Any, record: Record) -> Iterator[dict[str, str]]:
    """Those of the components that the user may find."""
    if not any(
        one.file and one.file.facts and one.file.facts.signatures for one in record.document.components
    ):
        return
    masking = Masking(user)
    for component in masking.document(record).components:
        if (file := component.file) and file.facts:
            for signature in file.facts.signatures:
                words, tone = _badge(signature)
                signer = masking.text(record, signature.signer)
                yield {"file": file.name, "signer": signer, "words": words, "tone": tone}


def _badge(signature: Signature) -> tuple[str, str]:
    """Its words and tone. Only a value that was checked has an algorithm."""
    if signature.superseded:
        return _("Seal broken, covered by a later one"), "warn"
    if signature.state is SignatureState.BROKEN:
        return _("Seal broken"), "bad"
    if signature.state is SignatureState.TRUSTED:
        return _("Seal intact and trusted"), "good"
    return _("Seal intact, issuer unknown") if signature.algorithm else _("Seal not checked"), "warn"
