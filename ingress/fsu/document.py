"""A message of either generation, read as units really spell it."""

import re
from dataclasses import dataclass

from ingress import soap, xml
from ingress.arrival import BadInputError
from ingress.xml import Element
from schemas.fsu.events import Result
from schemas.fsu.site import Unit
from schemas.text import shown, text_of
from schemas.words import Phrase

MAX_BYTES = 1024 * 1024
LARGE_BYTES = 32 << 10
"""A larger message is decoded in a thread."""
MAX_TAGS_TO_REPAIR = 30_000
ABSENT = frozenset(("", "NULL", "null", "Null"))
RESULTS: dict[Result, int] = {"FAILURE": 0, "SUCCESS": 1, "NODATA": 2, "UNCONFIG": 3, "UNLOGIN": 4}
SHIFTED_RESULTS: dict[Result, int] = {**RESULTS, "NODATA": 4, "UNCONFIG": 5, "UNLOGIN": 6}

TAG = re.compile(r"<!\[CDATA\[.*?(?:\]\]>|\Z)|<([^<>!?][^<>]*)>", re.DOTALL)
QUOTED = re.compile(r"""("[^"]*"|'[^']*')""")
WITH_ATTRIBUTES = ("tsemaphore", "tthreshold", "tstoragerule", "tsignalmeasurementid", "signals")
BODY = Phrase("fsu.reject.body")
Fields = dict[str, str]


@dataclass(slots=True)
class Message:
    name: str
    info: Element
    fields: Fields
    """The texts of the children of `Info`."""
    call: soap.Call | None
    """How it was wrapped; None for plain XML."""


def results_of(unit: Unit | None) -> dict[Result, int]:
    return SHIFTED_RESULTS if unit and unit.shifted_results else RESULTS


def unwrap(body: bytes) -> Element | soap.Call:
    root = parse(body, BODY)
    return soap.read_call(root) if key_of(root.tag) == "envelope" else root


def message_of(outer: Element | soap.Call, expected: str) -> Message:
    """`expected` is the root: `Request` or `Response`."""
    call = outer if isinstance(outer, soap.Call) else None
    if call and call.operation not in ("invoke", "invokeResponse"):
        raise BadInputError(
            "bad_soap", Phrase("fsu.reject.not_invoke", operation=shown(call.operation))
        )
    root = parse(outer.argument, "xmlData") if isinstance(outer, soap.Call) else outer
    parts = {key_of(each.tag): each for each in root}
    if key_of(root.tag) != expected.lower() or "pk_type" not in parts or "info" not in parts:
        detail = Phrase("fsu.reject.bad_root", expected=expected, element=shown(xml.name_of(root)))
        raise BadInputError("bad_message", detail)
    name = "".join(children_of(parts["pk_type"]).get("name", "").split()).upper()
    return Message(name, parts["info"], children_of(parts["info"]), call)


def parse(document: bytes | str, what: str) -> Element:
    try:
        return xml.parse(document, what)
    except BadInputError as error:
        try:
            return xml.parse(_repaired(document), what)
        except BadInputError:
            raise error from None


class Keys(dict[object, str]):
    """An element's or attribute's name in small letters, with the text's own typo put right."""

    def __missing__(self, name: object) -> str:
        key = str(name).rpartition("}")[2].rpartition(":")[2].lower()
        key = "threshold" if key == "thresbhold" else key
        if len(str(name)) < 200:
            if len(self) > 4096:
                self.clear()
            self[name] = key
        return key


key_of = Keys().__getitem__


def children_of(element: Element) -> Fields:
    """Those that have a value: an empty one and `NULL` are left out."""
    return {
        key_of(each.tag): text
        for each in element
        if (text := (each.text or "").strip()) not in ABSENT
    }


def fields_of(element: Element) -> Fields:
    """Its attributes and its children, since makers put a field in either."""
    found = {
        key_of(name): text
        for name, value in element.items()
        if (text := value.strip()) not in ABSENT
    }
    return children_of(element) | found if len(element) else found


def below(element: Element, key: str) -> list[Element]:
    return [each for each in element.iterdescendants() if key_of(each.tag) == key]


def _repaired(document: bytes | str) -> str:
    """Without stray spaces in names, and without prefixes that were never declared."""
    text = document if isinstance(document, str) else text_of(document, errors="replace")
    if text.count("<") > MAX_TAGS_TO_REPAIR:
        return ""
    declared = {"xml", "xmlns", *re.findall(r"xmlns:([\w.-]{1,40})", text)}

    def name(words: list[str]) -> str:
        prefix, colon, local = "".join(words).rpartition(":")
        return prefix + colon + local if prefix in declared else local

    def tag(found: re.Match[str]) -> str:
        if found[1] is None:
            return found[0]
        opening, *rest = QUOTED.split(found[1].strip())
        words = opening.removeprefix("/").split()
        if not rest:
            return f"<{'/' * opening.startswith('/')}{name(words)}>"
        # The first attribute's name follows the element's, and either may have a space in it.
        cut = next((n for n in (4, 3, 2) if "".join(words[:n]).lower() in WITH_ATTRIBUTES), 1)
        names = [words[cut:], *(each.split() for each in rest[1::2])]
        pairs = zip(names, [*rest[::2], ""], strict=True)
        return f"<{name(words[:cut])}{''.join(f' {name(n)}{value}' for n, value in pairs)}>"

    return TAG.sub(tag, text)
