"""Records whose components are scans, photographs or recordings, and pictures with legible text."""

import io

import pypdfium2

from archives.core import events
from archives.records.documents import KeptComponent
from archives.records.revisions import revise
from infopack.formats import inspect
from infopack.model import ComponentRole, PackageFile
from infopack.samples.embedding import pdf_with_glyphs
from infopack.samples.pdffile import HEIGHT, Page
from infopack.sources import BytesSource


def scan_of(*texts, format="PNG"):
    """A strip of paper for each text, as the pages of one file."""
    pages = [Page() for _text in texts]
    for page, text in zip(pages, texts, strict=True):
        page.text(40, 100, text)
    with pypdfium2.PdfDocument(pdf_with_glyphs(pages)) as pdf:
        first, *rest = (
            page.render(scale=2, crop=(0, HEIGHT - 220, 340, 0)).to_pil().convert("L") for page in pdf
        )
    first.save(
        out := io.BytesIO(),
        format,
        dpi=(144, 144),
        **{"save_all": True, "append_images": rest} if rest else {},
    )
    return out.getvalue()


def with_files(record, files, *, withheld=(), role=ComponentRole.DIGITISED, alone=True):
    """Give the record these files, {name: bytes}, in place of its components unless `alone` is off."""
    facts = {data: inspect(BytesSource(data)) for data in set(files.values())}
    with revise(record, events.RECORD_VIEWED, None) as draft:
        if alone:
            draft.document.components = []
        for name, data in files.items():
            kept = draft.keep("files", PackageFile(name=name, source=BytesSource(data), facts=facts[data]))
            level = "restricted" if name in withheld else ""
            draft.document.components.append(KeptComponent(name=name, role=role, file=kept, level=level))
    return record
