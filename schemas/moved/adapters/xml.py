"""Once second ways to read XML. As then, None leaves a document to the caller."""

import re
from contextlib import suppress

from ingress import soap, xml
from ingress.arrival import BadInputError
from ingress.vapor import business
from ingress.vapor.row import fields_of

FIELD = re.compile(r"<([A-Z]+)>([!-%'-;=?-~]*)</\1>")
SPACE = " \t\r\n"
MAX_WRAPPER_BYTES = 2048
PLAIN = b"\t\n" + bytes(range(0x20, 0x7F)).replace(b"&", b"")
Fields = dict[str, str]


def envelope(document: str) -> Fields | None:
    with suppress(BadInputError):
        if (root := xml.parse(document, "")).tag == "ROOT":
            return fields_of(root)
    return None


def rows(document: bytes) -> list[Fields] | None:
    with suppress(BadInputError):
        if (root := xml.parse(document, "")).tag == "rows":
            return list(map(fields_of, business.rows_of(root)))
    return None


def usual_call(body: bytes) -> soap.Call | None:
    with suppress(BadInputError):
        return soap.read_call(xml.parse(body, ""))
    return None
