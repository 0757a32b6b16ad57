"""Files that join a filed record without a package, such as a late component.

They take a package's file checks.
"""

from collections.abc import Sequence
from pathlib import Path

from django.conf import settings
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.models import Fonds
from archives.core.refusals import Refused
from archives.records.allowed_formats import allowed_for
from infopack.checks.loose import examine_file
from infopack.limits import MIB, Limits
from infopack.model import ComponentRole, PackageFile
from infopack.workers import Failure, Task, run_in_order


def vet_files(
    fonds: Fonds, files: Sequence[tuple[Path, str, ComponentRole]], scan_attestation: str = ""
) -> list[PackageFile]:
    """Each (path, name, role), measured and inspected. Refuses all if any fails, naming each fault."""
    limits, roots = Limits(), vault.trust_roots()
    tasks = (
        Task(
            examine_file,
            (str(path), name, list(allowed_for(fonds, role)), settings.LANTAI_CLAMD, roots),
            limits.seconds + path.stat().st_size / MIB,
        )
        for path, name, role in files
    )
    vetted, problems, all_scanned = [], [], True
    results = run_in_order(tasks, jobs=None, memory_bytes=limits.memory_bytes)
    for result, (_path, name, _role) in zip(results, files, strict=True):
        if isinstance(result, Failure):
            problems.append(
                _("%(name)s could not be read. Save it again in a common format.") % {"name": name}
            )
            continue
        vetted.append(result.file)
        all_scanned &= result.scanned
        problems += [f"{name}: {message.in_language(get_language())}" for message in result.errors]
    if not all_scanned and not scan_attestation.strip():
        problems.append(
            _("No virus scanner checked these files. Scan them with another program, and say which.")
        )
    if problems:
        raise Refused("\n".join(problems))
    return vetted
