"""Filed records for tests, made through the real pipeline."""

import tempfile
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from django.conf import settings
from django.db import connection

from archives.filing import checking, deciding, receiving, storing
from archives.models import Record
from infopack.model import (
    Component,
    ComponentRole,
    Description,
    Direction,
    Manifest,
    Package,
    PackageFile,
    ProcessStep,
)
from infopack.profiles import get_profile
from infopack.sources import BytesSource
from tests.builders.files import docx_bytes, html_bytes, pdf_bytes


def component(name, role, data, **particulars):
    return Component(
        name=name, role=role, file=PackageFile(name=name, source=BytesSource(data)), **particulars
    )


def package(
    number=1, *, fonds="J183", year=2014, retention="D30", department="BGS", text=None, **description
):
    """An outgoing document: a draft, a final text that says `text`, and a handling sheet."""
    code = f"{fonds}-WS·{year}-{retention}-{department}-{number:04}"
    title = description.pop("title", f"关于开展第{number}次库房检查的通知")
    defaults = {
        "identifier": f"OA-{code}",
        "office": "示例省档案局",
        "author": "示例省档案局",
        "document_number": f"示档发〔{year}〕{number}号",
        "date": f"{year}-05-19",
        "direction": Direction.OUTGOING,
    }
    return Package(
        description=Description(
            code=code,
            fonds=fonds,
            category="WS",
            year=year,
            retention=retention,
            department=department,
            item_number=f"{number:04}",
            title=title,
            **(defaults | description),
        ),
        components=[
            component("签发稿.docx", ComponentRole.DRAFT, docx_bytes(f"草稿 {title}")),
            component("正文.pdf", ComponentRole.FINAL, pdf_bytes(text or title)),
            component("拟办单.HTML", ComponentRole.HANDLING, html_bytes("同意印发")),
        ],
        process=[
            ProcessStep(
                action=action,
                person="张三",
                department="办公室",
                time=f"{year}-05-19T09:00:00",
                opinion="同意",
            )
            for action in ("起草", "签发")
        ],
    )


def write_batch(packages, out=None):
    out = out or Path(tempfile.mkdtemp(dir=settings.LANTAI_HOME, prefix="batch-"))
    description = packages[0].description
    manifest = Manifest(
        fonds=description.fonds, office=description.office, number="20170717001", date="2017-07-17"
    )
    return get_profile("zhejiang-2019").write(packages, manifest, out)


def checked_batch(fonds, path, actor=None):
    batch = receiving.receive_path(fonds, path, actor)
    checking.check_batch(batch, jobs=1)
    return batch


def file_path(fonds, path, actor=None):
    batch = checked_batch(fonds, path, actor)
    assert batch.state == "passed", [str(f.message) for f in batch.report().all_findings() if f.is_error]
    deciding.accept_batch(batch, actor, "Scanned for the test")
    storing.file_batch(batch)
    return batch


def file_records(fonds, *packages):
    """File these packages, or one default package, as a batch; returns the records in the same order."""
    batch = file_path(fonds, write_batch(list(packages) or [package(fonds=fonds.code)]))
    filed = {record.code: record for record in Record.objects.filter(batch_uuid=batch.uuid)}
    return [filed[one.description.code] for one in packages] if packages else list(filed.values())


@contextmanager
def log_unguarded():
    """Drop the log's triggers for a while, as somebody with the database's password could."""
    postgresql = connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        for verb in ("update", "delete", "truncate"):
            cursor.execute(
                f"DROP TRIGGER IF EXISTS archives_event_no_{verb}" + " ON archives_event" * postgresql
            )
        try:
            yield
        finally:
            for statement in import_module("archives.migrations.0002_append_only_log").CREATE[
                connection.vendor
            ]:
                cursor.execute(statement)
