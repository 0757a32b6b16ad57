"""Keeps the index in step with the catalogue."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

import msgspec
from django.db import connection, transaction
from django.db.models import Q
from msgspec.structs import replace

from archives.core import bulk
from archives.core.models import Fonds
from archives.core.transactions import exclusive
from archives.records.categories import category_of
from archives.records.documents import FileKind, RecordState
from archives.records.masking import mask
from archives.records.models import Record, RecordFile
from archives.search import field_values, passages, recognising
from archives.search.extracting import extract_pending
from archives.search.folding import Piece, pieces_of
from archives.search.models import Extraction, FieldValue, Origin, Passage, PendingScrub, RecognisedPage
from infopack.categories import Category
from infopack.model import Description
from infopack.progress import Progress, chunks

_SEARCHED_KINDS = (FileKind.COMPONENT, FileKind.DERIVED)
_RECORDS_A_TURN = 200
_WORTH_MEASURING = 1024


def prepare(records: Sequence[Record]) -> None:
    """Masking and folding take longer than writing, so each record brings its passages into the turn."""
    several = Fonds.objects.in_bulk({record.fonds_id for record in records})
    category_in = cache(lambda fonds, code: category_of(several[fonds], code))
    for record in records:
        category = category_in(record.fonds_id, record.category)
        if vars(record).get("entry_category") == category:  # the scheme may change before the turn
            continue
        entry = record.document.description if record.state != RecordState.DESTROYED else Description()
        entry = replace(entry, extra=category.labelled(entry.extra))
        vars(record).update(
            entry_category=category,
            entry_pieces=[(int(passage.origin), *passage.piece) for passage in entry_passages(record, entry)],
            entry_values=list(field_values.values_of(category, entry, record.personal_names.splitlines())),
        )


def follow_category(fonds: Fonds, old: Category, new: Category) -> None:
    """Index again the entries that hold a field which is now read, or hidden, differently."""
    before, after = (
        {(one.key, one.type, one.personal, one.choices, one in category.own_fields) for one in fields}
        for category in (old, new)
        for fields in [(*category.fields, *category.removed_fields)]
    )
    holding = Q(pk__in=[])
    for key in {key for key, *_rest in before ^ after}:
        holding |= Q(document_json__contains=msgspec.json.encode(key).decode())
    records = fonds.records.kept().filter(holding, category__startswith=new.code)
    for chunk in chunks(list(records.values_list("pk", flat=True)), _RECORDS_A_TURN):
        _write_entries(list(Record.objects.filter(pk__in=chunk)))


def index(records: Sequence[Record]) -> None:
    """Index the entries now, and new files once the transaction has committed and freed the writers' lock."""
    if queued := _write(records):
        between = queued[0], queued[-1]
        transaction.on_commit(lambda: extract_pending(between), robust=True)
        transaction.on_commit(recognising.start, robust=True)
    if connection.vendor == "sqlite" and any(
        record.pk >= _WORTH_MEASURING and record.pk.bit_count() == 1 for record in records
    ):
        measure_catalogue()


def measure_catalogue() -> None:
    """Each time it has doubled. Without statistics SQLite reads a whole fonds to find a few records in it."""
    with connection.cursor() as cursor:
        cursor.execute(f"ANALYZE {Record._meta.db_table}")


def drop(records: Sequence[Record]) -> None:
    passages.remove(Passage.objects.filter(record__in=records))
    RecognisedPage.objects.filter(file__record__in=records).delete()
    FieldValue.objects.filter(record__in=records).delete()
    PendingScrub.objects.create()


def clear() -> None:
    with exclusive():
        passages.clear()
        Extraction.objects.all().delete()
        FieldValue.objects.all().delete()


def reindex_entries(progress: Progress | None = None) -> int:
    """Index every entry again and queue every file, a few at a turn. Searches go on meanwhile."""
    done = last = 0
    records = Record.objects.kept().order_by("pk")
    total = records.count()
    while True:
        with exclusive():
            if not (chunk := list(records.filter(pk__gt=last)[:_RECORDS_A_TURN])):
                return done
            passages.remove(Passage.objects.filter(record__in=chunk).exclude(origin=Origin.FILE))
            _write(chunk)
            Extraction.objects.filter(file__record__in=chunk, pending=False).update(pending=True)
        done, last = done + len(chunk), chunk[-1].pk
        if progress:
            progress(done, max(done, total))


def _write(records: Sequence[Record]) -> list[int]:
    """Returns the files that it queued."""
    ids = bulk.among(record.pk for record in records)
    files = RecordFile.objects.filter(record__in=ids, kind__in=_SEARCHED_KINDS).order_by()
    passages.remove(Passage.objects.filter(record__in=ids, origin=Origin.FILE).exclude(file__in=files))
    _write_entries(records)
    known = set(Extraction.objects.filter(file__record__in=ids).values_list("pk", flat=True))
    wanted = {pk: recognising.may_be_scan(*facts) for pk, *facts in files.values_list("pk", "kind", "format")}
    Extraction.objects.filter(pk__in=known - wanted.keys()).delete()
    queued = sorted(wanted.keys() - known)
    rows = [(pk, True, "", not wanted[pk]) for pk in queued]
    bulk.insert(Extraction, ["file_id", "pending", "failure", "recognised"], rows)
    return queued


def _write_entries(records: Sequence[Record]) -> None:
    """Only where they differ from what the index has: most revisions leave the entry as it is."""
    prepare(records)
    entries, held = Passage.objects.exclude(origin=Origin.FILE).order_by("pk"), defaultdict(list)
    own = entries.filter(record__in=bulk.among(record.pk for record in records))
    for pk, *piece in own.values_list("record", "origin", "text", "folded"):
        held[pk].append(tuple(piece))
    FieldValue.objects.filter(record__in=bulk.among(record.pk for record in records)).delete()
    values = [(record.pk, *value) for record in records for value in vars(record).pop("entry_values")]
    bulk.insert(FieldValue, field_values.COLUMNS, values)
    for record in records:
        del vars(record)["entry_category"]
    pieces = {record: vars(record).pop("entry_pieces") for record in records}
    stale = [record for record in records if held[record.pk] != [piece[:3] for piece in pieces[record]]]
    passages.remove(entries.filter(record__in=[record.pk for record in stale if held[record.pk]]))
    passages.add(
        passages.NewPassage(record.pk, record.fonds_id, None, origin, Piece(*piece))
        for record in stale
        for origin, *piece in pieces[record]
    )


def entry_passages(record: Record, entry: Description) -> Iterator[passages.NewPassage]:
    """Components' names and the process are left out: finding an entry gives no right to those."""
    codes = [entry.code, entry.former_code, entry.identifier, entry.paper_code]
    words = [entry.title, entry.document_number, entry.author, entry.addressees, entry.copied_to]
    words += [entry.attachments, entry.note, *(extra.value for extra in entry.extra if not extra.personal)]
    words = [text for text in words if text]
    masked = [mask(text, record.personal_names.splitlines()) for text in words]
    personal = [text for text, shown in zip(words, masked, strict=True) if text != shown]
    personal += [extra.value for extra in entry.extra if extra.personal]
    for origin, fields in ((Origin.ENTRY, masked + codes), (Origin.PERSONAL, personal)):
        for piece in pieces_of(fields):
            yield passages.NewPassage(record.pk, record.fonds_id, None, origin, piece)
