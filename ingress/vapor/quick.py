"""The usual documents, at half the cost. Anything unusual is left to the XML parser.

Usual is elements with names in capitals and no attributes, whose values need no escapes.
"""

import re

from ingress.xml import DECLARATION

FIELD = re.compile(r"<([A-Z]+)>([!-%'-;=?-~]*)</\1>")
SPACE = " \t\r\n"
Fields = dict[str, str]


def envelope(document: str) -> Fields | None:
    return _fields(_undeclared(document), "<ROOT>", "</ROOT>")


def rows(document: bytes) -> list[Fields] | None:
    opening, _, rest = _undeclared(document.decode("latin-1")).partition("<rows>")
    *pieces, closing = rest.split("</row>")
    if not document.isascii() or opening.strip(SPACE) or closing.strip(SPACE) != "</rows>":
        return None
    found = [fields for each in pieces if (fields := _fields(each, "<row>", ""))]
    return found if len(found) == len(pieces) else None


def _undeclared(text: str) -> str:
    declaration = DECLARATION.match(text)
    return text[declaration.end() :] if declaration and "<!" not in declaration[0] else text


def _fields(text: str, opening: str, closing: str) -> Fields | None:
    first, *rest = FIELD.split(text)
    if not rest or first.strip(SPACE) != opening or rest.pop().strip(SPACE) != closing:
        return None
    return (
        None if "".join(rest[2::3]).strip(SPACE) else dict(zip(rest[::3], rest[1::3], strict=True))
    )
