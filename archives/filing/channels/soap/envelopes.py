"""Reading a request's envelope, and writing an answer's."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

from django.utils.translation import gettext as _
from lxml import etree

from archives.core.refusals import Refused
from infopack.limits import Limits
from infopack.xml import NOT_XML_TEXT, Element, count_nodes, decode_xml

SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
NAMESPACE = "urn:lantai:filing:1"
SCHEMA = Path(__file__).with_name("filing.xsd")
_LIMITS = Limits(xml_nodes=200_000)  # a file takes five
_TOKEN = re.compile(
    rb"<(?:[\w.-]{1,40}:)?token(?:\s[^<>]{0,200})?>\s{0,200}(?:<!\[CDATA\[)?([\w-]{1,200})[\s<\]]"
)


def token_in(message: IO[bytes]) -> str:
    """The token in a message of any size and encoding, found without parsing it."""
    seen = b""
    while chunk := message.read(1 << 20):
        if found := _TOKEN.search(seen := seen[-1000:] + chunk.replace(b"\0", b"")):
            return found[1].decode()
    return ""


def read_call(data: bytes) -> Element:
    """The operation's element, valid by the schema."""
    text = re.sub(r"\A[\s\ufeff]*<\?xml[^>]*>", "", decode_xml(data))
    _LIMITS.enforce("xml_nodes", count_nodes(text))
    if "<!DOCTYPE" in text:
        raise Refused(_("A SOAP message must not have a DOCTYPE. Leave it out."))
    # A file's content is one long text, which the parser takes only as a huge tree.
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, huge_tree=True, remove_comments=True, remove_pis=True
    )
    try:
        envelope = etree.fromstring(text.encode(), parser)
        call = envelope.find(f"{{{SOAP}}}Body/*")
        if call is None:
            raise Refused(_("This is no SOAP 1.1 envelope with an operation in its Body. See the WSDL."))
        etree.XMLSchema(file=str(SCHEMA)).assertValid(call)
    except (etree.XMLSyntaxError, etree.DocumentInvalid) as error:
        raise Refused(
            _("The request does not fit the WSDL: %(reason)s") % {"reason": str(error)[:300]}
        ) from None
    return call


def children(parent: Element, name: str) -> list[Element]:
    return parent.findall(f"{{{NAMESPACE}}}{name}")


def text_of(parent: Element, name: str) -> str:
    return (parent.findtext(f"{{{NAMESPACE}}}{name}") or "").strip()


def answer(name: str, values: Mapping[str, Any]) -> bytes:
    """A list is a repeated element and a mapping a nested one."""
    content = etree.Element(f"{{{NAMESPACE}}}{name}", nsmap={"tns": NAMESPACE})
    _fill(content, values, f"{{{NAMESPACE}}}")
    return _enveloped(content)


def fault(kind: str, message: str) -> bytes:
    content = etree.Element(f"{{{SOAP}}}Fault")
    _fill(content, {"faultcode": f"soap:Client.{kind}", "faultstring": message}, "")
    return _enveloped(content)


def _fill(parent: Element, values: Mapping[str, Any], prefix: str) -> None:
    for name, value in values.items():
        for item in value if isinstance(value, list) else [value]:
            child = etree.SubElement(parent, prefix + name)
            if isinstance(item, Mapping):
                _fill(child, item, prefix)
            else:
                child.text = NOT_XML_TEXT.sub("\ufffd", str(item))


def _enveloped(content: Element) -> bytes:
    envelope = etree.Element(f"{{{SOAP}}}Envelope", nsmap={"soap": SOAP})
    etree.SubElement(envelope, f"{{{SOAP}}}Body").append(content)
    return etree.tostring(envelope, xml_declaration=True, encoding="UTF-8")
