"""A record's files, events and agents as PREMIS 3 XML. The caller has asked the gate."""

from uuid import uuid5

from django.utils import timezone
from lxml import etree
from lxml.builder import ElementMaker

from archives.core import log
from archives.core.models import Event
from archives.core.models.events import canonical_json
from archives.keeping.conversion.models import FileFormat
from archives.records.documents import KeptFile
from archives.records.history.redaction import without_content
from archives.records.history.selecting import history_of
from archives.records.models import Record
from infopack.formats.catalogue import format_named
from infopack.xml import NOT_XML_TEXT

NAMESPACE = "http://www.loc.gov/premis/v3"
USES = ("displaying", "dissemination", "exporting", "printing")
_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_SCHEMA = f"{NAMESPACE} https://www.loc.gov/standards/premis/v3/premis-v3-0.xsd"
_P = ElementMaker(
    namespace=NAMESPACE,
    nsmap={"premis": NAMESPACE, "xsi": _XSI},
    typemap={str: lambda element, text: setattr(element, "text", NOT_XML_TEXT.sub("\ufffd", text))},
)
Element = etree._Element


def premis_xml(record: Record, *, uses: bool = True, content: bool = True) -> bytes:
    """Without `uses`, views and downloads are left out; without `content`, what an auditor may not see."""
    log.catch_up()
    history = history_of(record)
    events = list(history if uses else history.exclude(premis_type__in=USES))
    files = [kept for _kind, kept, _component in record.document.kept_files()]
    census = {
        row.file.path: row for row in FileFormat.objects.filter(file__record=record).select_related("file")
    }
    root = _P.premis(
        {"version": "3.0", f"{{{_XSI}}}schemaLocation": _SCHEMA},
        _record(record, content),
        *(_file(record, file, census.get(file.path), content) for file in files),
        *(_event(record, event, files, content) for event in events),
        *_agents(events),
    )
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _identifier(name: str, kind: str, value: object, *more: Element) -> Element:
    return _P(
        f"{name}Identifier",
        _P(f"{name}IdentifierType", kind),
        _P(f"{name}IdentifierValue", str(value)),
        *more,
    )


def _record(record: Record, content: bool) -> Element:
    return _P.object(
        {f"{{{_XSI}}}type": "premis:intellectualEntity"},
        _identifier("object", "UUID", record.uuid),
        _identifier("object", "archival code", record.code),
        *([_P.originalName(record.title)] if content else []),
    )


def _related(kind: str, subtype: str, identifier: object) -> Element:
    return _P.relationship(
        _P.relationshipType(kind),
        _P.relationshipSubType(subtype),
        _identifier("relatedObject", "UUID", identifier),
    )


def _format(file: KeptFile, identified: FileFormat | None) -> Element:
    if identified is None or not identified.puid:
        media_type = format_named(file.facts.format).media_type if file.facts else "unknown"
        return _P("format", _P.formatDesignation(_P.formatName(media_type)))
    version = [_P.formatVersion(identified.version)] if identified.version else []
    return _P(
        "format",
        _P.formatDesignation(_P.formatName(identified.name), *version),
        _P.formatRegistry(_P.formatRegistryName("PRONOM"), _P.formatRegistryKey(identified.puid)),
    )


def _file(record: Record, file: KeptFile, identified: FileFormat | None, content: bool) -> Element:
    characteristics = _P.objectCharacteristics(
        _P.fixity(_P.messageDigestAlgorithm("SHA-256"), _P.messageDigest(file.sha256)),
        _P.size(str(file.size)),
        _format(file, identified),
    )
    if file.made_by:
        characteristics.append(_P.creatingApplication(_P.creatingApplicationName(file.made_by)))
    element = _P.object(
        {f"{{{_XSI}}}type": "premis:file"},
        _identifier("object", "UUID", uuid5(record.uuid, file.path)),
        characteristics,
        *([_P.originalName(file.name)] if content else []),
        _related("structural", "is included in", record.uuid),
    )
    if file.derived_from:
        element.append(_related("derivation", "has source", uuid5(record.uuid, file.derived_from)))
    return element


def _event(record: Record, event: Event, files: list[KeptFile], content: bool) -> Element:
    detail = event.detail if content else without_content(event)
    element = _P.event(
        _identifier("event", "SHA-256", event.digest),
        _P.eventType(event.premis_type),
        _P.eventDateTime(timezone.localtime(event.at).isoformat()),
        _P.eventDetailInformation(_P.eventDetail(f"{event.kind} #{event.sequence}")),
        _P.eventOutcomeInformation(
            _P.eventOutcome(event.outcome),
            *([_P.eventOutcomeDetail(_P.eventOutcomeDetailNote(canonical_json(detail)))] if detail else []),
        ),
        _identifier("linkingAgent", "username", event.actor, _P.linkingAgentRole("implementer")),
        _identifier("linkingAgent", "software", event.agent, _P.linkingAgentRole("executing program")),
        _identifier("linkingObject", "UUID", record.uuid),
    )
    before, after = detail.get("sha256_before"), detail.get("sha256")
    for role, digest in [("source", before), ("outcome" if before else "source", after)]:
        for file in files:
            if file.sha256 == digest:
                identifier = uuid5(record.uuid, file.path)
                element.append(_identifier("linkingObject", "UUID", identifier, _P.linkingObjectRole(role)))
    return element


def _agents(events: list[Event]) -> list[Element]:
    people = {("username", event.actor): event.actor_name or event.actor for event in events}
    programs = {("software", event.agent): event.agent for event in events}
    return [
        _P.agent(
            _identifier("agent", kind, value),
            _P.agentName(name),
            _P.agentType("person" if kind == "username" and value != "system" else "software"),
        )
        for (kind, value), name in (people | programs).items()
    ]
