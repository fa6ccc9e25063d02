"""XML from devices: no DTD, no entities, no network, and whatever encoding it really has."""

import re
from xml.sax.saxutils import escape

from lxml import etree

from ingress.arrival import BadInputError
from schemas.text import text_of

Element = etree._Element
DECLARATION = re.compile(r"[\s\ufeff]*<\?xml\s[^>]*\?>")
NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
SPECIAL = re.compile("[^ !#-%'-;=?-~]")
# libxml2 also refuses nesting past 256 levels.
PARSER = etree.XMLParser(
    resolve_entities=False,
    no_network=True,
    load_dtd=False,
    remove_comments=True,
    remove_pis=True,
    collect_ids=False,
)


def parse(document: bytes | str, what: str) -> Element:
    """Raises BadInputError (`bad_xml`). The declared encoding is often wrong, and is ignored."""
    try:
        text = document if isinstance(document, str) else text_of(document)
    except UnicodeDecodeError as error:
        detail = f"{what} is neither UTF-8 nor GBK, from byte {error.start}"
        raise BadInputError("bad_xml", detail) from None
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise BadInputError("bad_xml", f"{what} has a DTD or entities, which are refused")
    if declaration := DECLARATION.match(text):
        text = text[declaration.end() :]
    try:
        return etree.fromstring(text.strip("\ufeff\0 \t\r\n"), PARSER)
    except (etree.XMLSyntaxError, ValueError) as error:
        raise BadInputError("bad_xml", f"{what} is not well-formed XML: {error}") from None


def name_of(element: Element) -> str:
    """Without its namespace or prefix."""
    return str(element.tag).rpartition("}")[2].rpartition(":")[2]


def namespace_of(element: Element) -> str:
    return str(element.tag).rpartition("}")[0][1:]


def text(value: str) -> str:
    """Escaped for element content or a double-quoted attribute."""
    if not SPECIAL.search(value):
        return value
    return escape(NOT_XML.sub("\ufffd", value), {'"': "&quot;"})
