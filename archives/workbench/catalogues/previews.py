"""A plan as plain data, which is kept with its upload and shown before the import is confirmed."""

from dataclasses import asdict
from typing import Any

from archives.workbench.catalogues.importing import Plan
from infopack.retention import retention_label
from infopack.tables.rows import RowNote

LISTS = ("rows", "volumes", "placements")  # the keys that quote records


def notes_of(notes: list[RowNote]) -> list[dict[str, dict[str, str]]]:
    return [{language: note.as_json(language) for language in ("zh", "en")} for note in notes]


def preview_of(plan: Plan, sample_rows: int, most_notices: int) -> dict[str, Any]:
    catalogue, new = plan.catalogue, {row.code for row in plan.new}
    titles = {entry.description.code: entry.description.title for entry in catalogue.entries}
    return plan.counts | {
        "names_held": any(one.held for one in catalogue.volumes) or not plan.scans.files.keys() <= new,
        "need_attestation": plan.scans.need_attestation,
        "matched": [title for title, field in catalogue.columns.items() if field],
        "extra": [title for title, field in catalogue.columns.items() if not field],
        "categories": sorted({row.category for row in plan.new} - {""}),
        "rows": [
            [
                row.code,
                row.title,
                row.document_number,
                row.author,
                row.date,
                retention_label(row.retention).zh,
            ]
            for row in plan.new[:sample_rows]
        ],
        "volumes": [
            {
                "code": one.description.code,
                "title": one.description.title,
                "retention": retention_label(one.description.retention).zh,
                "items": len(one.items) + len(one.others),
                "pages": sum(item.pages or 0 for item in one.items + one.others),
                "held": bool(one.held),
            }
            for one in catalogue.volumes[:sample_rows]
        ],
        "volume_count": len(catalogue.volumes),
        "placements": [asdict(one) | {"title": titles.get(one.code, "")} for one in plan.scans.placements],
        "problems": notes_of(plan.problems),
        "notices": notes_of(plan.notices[:most_notices]),
        "notice_count": len(plan.notices),
    }
