"""Going on with new keys when the old ones are lost for good."""

import tempfile
from contextlib import suppress
from pathlib import Path

from django.utils.translation import gettext as _

from archives.core import ailments, vault
from archives.core.evidence import Keyring, fingerprint
from archives.core.evidence.keyring import AUTHORITY_CERTIFICATE, KeysNotYetValid, UnusableKeys
from archives.core.refusals import Refused
from archives.core.transactions import exclusive, write_checkpoint
from archives.keeping.preservation import events, stored_log
from archives.keeping.preservation.backup.sets import BackupSet
from archives.keeping.preservation.models import Location


def replace_lost_keys(reason: str) -> list[str]:
    """Returns the fingerprints that are given up. What they signed stays valid, and is reported as theirs."""
    keyring = Keyring(vault.keys_folder())
    stretches = filter(None, map(stored_log.read_stretch, stored_log.stretch_starts()))
    signers = {fingerprint(stretch.authority): stretch.authority for stretch in stretches}
    try:
        ailments.check_keys()
    except KeysNotYetValid:
        raise
    except UnusableKeys:
        _refuse_if_a_backup_has(set(signers))
        _renew(keyring)
    else:
        if set(signers.values()) <= set(keyring.trusted_authorities()):
            raise Refused(
                _("The keys are in order, and nothing was changed. To renew them: lantai rotate_keys")
            )
    lost = [name for name, signer in signers.items() if signer not in keyring.trusted_authorities()]
    with exclusive():
        detail = {"reason": reason, "fingerprint_before": lost, "fingerprint": keyring.fingerprint}
        events.KEYS_REPLACED.write(None, detail=detail)
        for name in lost:
            keyring.trust_earlier(signers[name])
    write_checkpoint()
    return lost


def _refuse_if_a_backup_has(fingerprints: set[str]) -> None:
    for found in filter(None, map(BackupSet.connected, Location.objects.exclude(backed_up_at=None))):
        try:
            found.verify_snapshot(manifest := found.manifest())
        except Refused:
            continue
        if manifest.installation in fingerprints:
            message = _("The keys are not lost. Copy all that is in %(folder)s into %(keys)s.")
            folder = f"{found.address}/{found.snapshot(manifest.backup)}/keys"
            raise Refused(message % {"folder": folder, "keys": vault.keys_folder()})


def _renew(keyring: Keyring) -> None:
    """Nothing is deleted. An authority that still works stays, and with it the installation's fingerprint."""
    keyring.folder.mkdir(mode=0o700, exist_ok=True)
    with suppress(UnusableKeys):
        if (keyring.folder / AUTHORITY_CERTIFICATE).exists():
            keyring.rotate()
            return
    unusable = [*keyring.folder.glob("authority"), *keyring.folder.glob("[0-9]" * 4)]
    aside = Path(tempfile.mkdtemp(prefix=".unusable-", dir=keyring.folder))
    for folder in unusable:
        folder.rename(aside / folder.name)
