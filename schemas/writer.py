"""Avro's binary encoding of a record, compiled once from its schema into one expression.

fastavro gives the same bytes, but looks each value's type up as it goes, which made it the largest
cost of an ingress after parsing. It still does all the reading, and the tests compare the two.
"""

import struct
from collections.abc import Callable
from datetime import date
from typing import Any

Write = Callable[[Any], bytes]
EPOCH = date(1970, 1, 1).toordinal()


class Longs(dict[int, bytes]):
    """Zigzag varints. Lengths, codes and times repeat, so they are remembered for a while."""

    def __missing__(self, number: int) -> bytes:
        if not -(1 << 63) <= number < 1 << 63:
            raise OverflowError("a number does not fit in 64 bits")
        rest, out = (number << 1) ^ (number >> 63), bytearray()
        while rest > 0x7F:
            out.append(rest & 0x7F | 0x80)
            rest >>= 7
        out.append(rest)
        if len(self) > 1 << 14:
            self.clear()
        written = self[number] = bytes(out)
        return written


LONGS = Longs()
long_of = LONGS.__getitem__


NAMES = {
    "LONGS": LONGS,
    "double": struct.Struct("<d").pack,
    "BOOLEANS": {False: b"\0", True: b"\1"},
    "join": b"".join,
    "ZERO": b"\0",
    "ONE": long_of(1),
}
"""What the expressions may use."""
PRIMITIVES = {
    "string": "LONGS[len(data := {0}.encode())] + data",
    "bytes": "LONGS[len({0})] + {0}",
    "long": "LONGS[{0}]",
    "double": "double({0})",
    "boolean": "BOOLEANS[{0}]",
    "date": f"LONGS[{{0}}.toordinal() - {EPOCH}]",
}


def writer_of(schema: Any, header: bytes = b"") -> Write:
    """A record is read by its attributes. The schema must be one of ours: its names become code."""
    source = f"lambda record: {header!r} + {_expression(schema, 'record', {})}"
    write: Write = eval(source, dict(NAMES))
    return write


def _expression(schema: Any, value: str, named: dict[str, Any]) -> str:
    """Python for the bytes of `value`. A union is null or one other type."""
    if isinstance(schema, list):
        return f"(ZERO if {value} is None else ONE + {_expression(schema[1], value, named)})"
    schema = named.get(schema, {"type": schema}) if isinstance(schema, str) else schema
    kind = "date" if schema.get("logicalType") == "date" else schema["type"]
    if kind == "record":
        named[f"{schema['namespace']}.{schema['name']}"] = schema
        fields = (_expression(f["type"], f"{value}.{f['name']}", named) for f in schema["fields"])
        return f"join([{', '.join(fields)}])"
    if kind == "array":
        return _block(value, _items(schema["items"], value, named))
    if kind == "map":
        key, item = _expression("string", "key", named), _expression(schema["values"], "v", named)
        return _block(value, f"join([{key} + {item} for key, v in {value}.items()])")
    return PRIMITIVES[kind].format(value)


def _block(value: str, items: str) -> str:
    return f"(join([LONGS[len({value})], {items}, ZERO]) if {value} else ZERO)"


def _items(schema: Any, array: str, named: dict[str, Any]) -> str:
    """A column often has one value throughout, which is then encoded once."""
    first, each = _expression(schema, f"{array}[0]", named), _expression(schema, "each", named)
    same = f"{array}[0] is {array}[-1] and {array}.count({array}[0]) == len({array})"
    if "double(" in each or "join(" in each:  # 0.0 equals -0.0, and maps are equal in any order.
        same = f"len({array}) == 1"
    return f"({first}) * len({array}) if {same} else join([{each} for each in {array}])"
