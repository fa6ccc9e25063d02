"""Avro's binary encoding of a record, compiled once from its schema into one expression.

fastavro gives the same bytes, but looks each value's type up as it goes, which made it the largest
cost of an ingress after parsing. The tests compare the two.
"""

import struct
from collections.abc import Callable
from datetime import date
from functools import lru_cache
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
DOUBLED = bytes(2 * byte if byte < 64 else 255 for byte in range(256))
_doubles = lru_cache(256)(lambda count: struct.Struct("<" + "xd" * count))


def _small(column: list[Any]) -> bytes | None:
    """Numbers from 0 to 63, which take a byte each."""
    try:
        doubled = bytes(column).translate(DOUBLED)
    except (TypeError, ValueError):
        return None
    return doubled if doubled.isascii() else None


def _longs(column: list[int]) -> bytes:
    return _small(column) or b"".join(map(long_of, column))


def _present_longs(column: list[int | None]) -> bytearray | None:
    if not (small := _small(column)):
        return None
    found = bytearray(long_of(1)) * (2 * len(column))
    found[1::2] = small
    return found


def _present_doubles(column: list[float | None]) -> bytearray | None:
    try:
        found = bytearray(_doubles(len(column)).pack(*column))
    except struct.error:
        return None
    found[::9] = long_of(1) * len(column)
    return found


def _strings(column: list[str]) -> bytes:
    parts = [b""] * (2 * len(column))
    parts[1::2] = encoded = list(map(str.encode, column))
    parts[::2] = map(long_of, map(len, encoded))
    return b"".join(parts)


COLUMNS: dict[str, Callable[[Any], bytes | bytearray | None]] = {
    "long": _longs,
    "string": _strings,
    "null_long": _present_longs,
    "null_double": _present_doubles,
}
"""A whole array's items at once, or None where that cannot be done."""
LONG_COLUMN = 16

NAMES = {
    "LONGS": LONGS,
    "double": struct.Struct("<d").pack,
    "BOOLEANS": {False: b"\0", True: b"\1"},
    "join": b"".join,
    "ZERO": b"\0",
    "ONE": long_of(1),
    **{f"{kind}s": write for kind, write in COLUMNS.items()},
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
    varied = f"join([{each} for each in {array}])"
    if (kind := _kind(schema)) in COLUMNS:
        varied = f"len({array}) >= {LONG_COLUMN} and {kind}s({array}) or {varied}"
    return f"({first}) * len({array}) if {same} else {varied}"


def _kind(schema: Any) -> str:
    if isinstance(schema, list):
        return "_".join(map(_kind, schema))
    return str(schema["type"] if isinstance(schema, dict) else schema)
