"""Proving a backup: restore it into a scratch installation, audit that, and throw it away."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

import archives
from archives.core.models import User
from archives.core.store.durability import remove_tree
from archives.core.transactions import exclusive
from archives.keeping.preservation import events
from archives.keeping.preservation.backup.sets import BackupSet
from archives.keeping.preservation.models import Backup
from infopack.progress import Progress, unwatched

_SOURCE_ROOT = Path(archives.__file__).resolve().parent.parent


def drill(
    source: BackupSet, actor: User | None, scratch: Path | None = None, progress: Progress = unwatched
) -> dict[str, Any]:
    """Needs room for a whole copy in `scratch`, by default in LANTAI_HOME."""
    manifest = source.manifest()
    scratch = scratch or settings.LANTAI_HOME / "drills"
    scratch.mkdir(parents=True, exist_ok=True)
    with source.locked(writing=False), tempfile.TemporaryDirectory(prefix="drill-", dir=scratch) as home:
        progress(0, 2)
        restored = _lantai(home, "restore", source.address)
        progress(1, 2)
        audited = {} if "error" in restored or restored["damaged"] else _lantai(home, "audit")
    problem = restored.get("error") or audited.get("error") or ""
    if not problem and (restored["damaged"] or audited["verdict"] != "pass"):
        problem = _("The restored holdings are damaged. Run an audit with repair, then back up again.")
    outcome = {
        "backup": manifest.backup,
        "taken_at": manifest.taken_at,
        "passed": not problem,
        "records": restored.get("records", 0),
        "files": audited.get("files", 0),
        "events": audited.get("events", 0),
    } | ({"reason": problem} if problem else {})
    with exclusive():
        Backup.objects.filter(uuid=manifest.backup).update(
            drilled_at=timezone.now(), drill_passed=not problem
        )
        subject = f"location:{source.label().get('uuid', '')}"
        events.DRILLED.write(actor, subject=subject, failed=bool(problem), detail=outcome)
    return outcome


def clear_abandoned_drills() -> None:
    """A drill that was killed leaves a copy of the holdings behind."""
    for folder in (settings.LANTAI_HOME / "drills").glob("drill-*"):
        if timezone.now().timestamp() - folder.stat().st_mtime > 7 * 24 * 3600:
            remove_tree(folder)


def _lantai(home: str, *arguments: str) -> dict[str, Any]:
    """Without this installation's settings, so that the drill touches neither its database nor its broker."""
    environment = {
        name: value
        for name, value in os.environ.items()
        if name.startswith("LANTAI_S3_") or not name.startswith(("LANTAI_", "DJANGO_"))
    }
    language = "en" if (get_language() or "").startswith("en") else "zh"
    finished = subprocess.run(
        [sys.executable, "-m", "lantai", *arguments, "--json", "--language", language],
        env=environment | {"LANTAI_HOME": home},
        cwd=_SOURCE_ROOT,
        capture_output=True,
        check=False,
    )
    try:
        return json.loads(finished.stdout)
    except ValueError:
        last_words = finished.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        return {"error": last_words or f"exit status {finished.returncode}"}
