"""What an OFD holds, found without drawing it."""

from collections.abc import Iterator, Sequence

from infopack.formats.facts import FileFacts, Signature
from infopack.formats.ofd.container import MAX_XML_BYTES, EncryptedError, open_container, parse_xml
from infopack.formats.ofd.document import Document, all_pages, read_documents
from infopack.formats.ofd.page_text import page_text
from infopack.sources import Source, ZipMember
from infopack.text import InputError

METADATA_ROOT = "元数据"


def inspect(source: Source, trust_roots: Sequence[bytes] = ()) -> FileFacts:
    """Check the structure and verify the seals. Bad content is reported in `problem`, never raised."""
    try:
        with open_container(source) as container:
            documents = read_documents(container)
            pages = all_pages(documents)
            parsed = {page.path: page for page in pages}
            for page in parsed.values():
                content = page.load()
                for image in (i for layer in content.layers for i in layer.iter("{*}ImageObject")):
                    content.media_part(image.get("ResourceID"))
            for document in documents:
                _ = document.resources, list(document.attachments())
            for path in container.positions.keys() - parsed.keys():
                for _chunk in container.chunks(path):  # Reading a part to its end checks its CRC.
                    pass
            seals = [seal for document in documents for seal in _verify_seals(document, trust_roots)]
            return FileFacts(
                format="ofd", readable=True, pages=len(pages), signed=bool(seals), signatures=seals
            )
    except InputError as error:
        encrypted = isinstance(error, EncryptedError)
        return FileFacts(format="ofd", readable=False, encrypted=encrypted, problem=error.text)


def _verify_seals(document: Document, trust_roots: Sequence[bytes]) -> list[Signature]:
    if not document.body.findtext("{*}Signatures"):
        return []
    from infopack.formats.ofd.verifying import verify_seals

    return verify_seals(document, trust_roots)


def page_count(source: Source) -> int:
    with open_container(source) as container:
        return len(all_pages(read_documents(container)))


def extract_text(source: Source, limit: int = 1_000_000) -> str:
    """At most `limit` characters, with a blank line between pages. Raises InputError on a damaged file."""
    texts: list[str] = []
    length = 0
    for text in filter(None, page_texts(source)):
        texts.append(text)
        if (length := length + len(text)) >= limit:
            break
    return "\n\n".join(texts)[:limit]


def page_texts(source: Source) -> Iterator[str]:
    with open_container(source) as container:
        for page in all_pages(read_documents(container)):
            yield page_text(page.load())


def attachments(source: Source) -> list[tuple[str, Source]]:
    """Each attachment's file name and content. Raises InputError on a damaged file."""
    with open_container(source) as container:
        return [
            (name, ZipMember(source, container.positions[path]))
            for document in read_documents(container)
            for name, path in document.attachments()
        ]


def embedded_metadata(source: Source) -> bytes | None:
    """The record's metadata XML, if the OFD carries it. Raises InputError on a damaged file.

    It is the first XML whose root element's name contains 元数据, looked for among the attachments and then
    among all other parts (extensions, custom tags); failing that, an XML attachment named as metadata.
    """
    with open_container(source) as container:
        documents = read_documents(container)
        attached = {
            path: name.lower()
            for document in documents
            for name, path in document.attachments()
            if name.lower().endswith(".xml") or path.lower().endswith(".xml")
        }
        pages = {page.path for document in documents for page in document.pages}
        others = [path for path in container.positions if path.lower().endswith(".xml") and path not in pages]
        for path in dict.fromkeys([*attached, *others]):
            data = container.read(path, MAX_XML_BYTES)
            if (
                data.count(b"<") < 200_000
                and (root := parse_xml(data)) is not None
                and METADATA_ROOT in root.tag
            ):
                return data
        for path, name in attached.items():
            if METADATA_ROOT in name or "metadata" in name:
                return container.read(path, MAX_XML_BYTES)
    return None
