"""Rotating the installation's signing and timestamp keys."""

from archives.core import vault
from archives.core.evidence import KeyGeneration, fingerprint
from archives.core.models import Role, User
from archives.core.transactions import exclusive, write_checkpoint
from archives.core.workflow import require_role
from archives.keeping.proof import events


def rotate_keys(actor: User | None, reason: str) -> KeyGeneration:
    """The old keys close the log so far, and the new ones sign the event that names both."""
    require_role(actor, None, Role.ADMIN)
    keyring = vault.keyring()
    write_checkpoint()
    with exclusive():
        old, new = keyring.generations()[-1], keyring.rotate()
        detail = {
            "generation": new.number,
            "fingerprint_before": fingerprint(old.signing),
            "fingerprint": fingerprint(new.signing),
            "reason": reason,
        }
        events.KEYS_ROTATED.write(actor, detail=detail)
    write_checkpoint()
    return new
