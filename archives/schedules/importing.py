"""A schedule from an office's own file."""

import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from archives.core.models import Fonds, User
from archives.core.outside_files import saving_upload
from archives.schedules.drafting import create_draft
from archives.schedules.models import Schedule
from infopack.tables.rows import RowNote
from infopack.tables.schedule import ScheduleEntry, read_schedule
from infopack.text import InputError, Text

_IN_FILE = Text("{name}：{message}", "{name}: {message}")


@dataclass(frozen=True)
class Outcome:
    """There is a `schedule` only if there are no `problems`."""

    schedule: Schedule | None
    entries: list[ScheduleEntry]
    problems: list[RowNote]
    notices: list[RowNote]


def import_schedule(fonds: Fonds, path: Path, name: str, actor: User | None) -> Outcome:
    """Make a draft of the file at `path`, which its user knows as `name`."""
    try:
        table = read_schedule(path)
    except InputError as error:
        raise InputError(_IN_FILE.format(name=name, message=error.text)) from error
    if table.problems:
        return Outcome(None, [], table.problems, table.notices)
    schedule = create_draft(fonds, actor, table.entries, title=table.title, origin=name)
    return Outcome(schedule, table.entries, [], table.notices)


def import_upload(fonds: Fonds, content: Iterable[bytes], name: str, actor: User | None) -> Outcome:
    with saving_upload(name), tempfile.NamedTemporaryFile() as file:
        file.writelines(content)
        file.flush()
        return import_schedule(fonds, Path(file.name), name, actor)


def entry_as_json(entry: ScheduleEntry) -> dict[str, Any]:
    values = {name: getattr(entry, name) for name in entry.__struct_fields__}
    return values | {"retention": entry.retention or None}
