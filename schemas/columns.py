"""Reading a large record of parallel arrays, a column at a time.

fastavro reads each element by itself, which cost a processor several times as much as its rule. It
still reads every other record, and whatever is not as our writer makes it.
"""

import struct
from collections.abc import Callable
from functools import lru_cache
from itertools import repeat
from typing import Any

Read = Callable[[bytes, int], tuple[Any, int]]
"""From the bytes and a position, to the value there and the position after it."""
Bulk = Callable[[bytes, int, int], tuple[list[Any], int] | None]
"""The same for so many elements, if they are all of the usual width."""
DOUBLE = struct.Struct("<d")
SMALL = [(byte >> 1) ^ -(byte & 1) for byte in range(128)]
SIZES = [byte >> 1 if byte < 128 and byte % 2 == 0 else None for byte in range(256)]
TELLING_BYTES, STRING_BYTES, REMEMBERED_BYTES = 512, 100, 48 << 20
HALVED = bytes(255 if each is None else each for each in SIZES)


def _long(data: bytes, at: int) -> tuple[int, int]:
    if data[at] < 128:
        return SMALL[data[at]], at + 1
    number = 0
    for size, byte in enumerate(data[at : at + 9]):
        number |= (byte & 127) << 7 * size
        if byte < 128:
            return (number >> 1) ^ -(number & 1), at + size + 1
    raise ValueError("a number is cut short, or near the limit of 64 bits")


def _string(data: bytes, at: int) -> tuple[str, int]:
    size, at = (SMALL[data[at]], at + 1) if data[at] < 128 else _long(data, at)
    if size < 0:
        raise ValueError("a length is negative")
    return data[at : at + size].decode(), at + size


class _Varints(dict[bytes, int]):
    """Times repeat within a record and from one to the next, so each is read once."""

    def __missing__(self, varint: bytes) -> int:
        number, size = _long(varint, 0)
        if size != len(varint):
            raise KeyError(varint)
        if len(self) > 1 << 14:
            self.clear()
        self[varint] = number
        return number


_varint = _Varints().__getitem__
_layout = lru_cache(256)(lambda item, count: struct.Struct("<" + item * count))


def _small(column: bytes) -> list[int] | None:
    """Numbers from 0 to 63, which take a byte each."""
    halved = column.translate(HALVED)
    return list(halved) if halved.isascii() else None


def _longs(data: bytes, at: int, count: int) -> tuple[list[int], int] | None:
    if found := _small(data[at : at + count]):
        return found, at + count
    width = _long(data, at)[1] - at
    if not data[at + width - 1 : at + width * count : width].isascii():
        return None
    layout = _layout(f"{width}s", count)
    try:
        return list(map(_varint, layout.unpack_from(data, at))), at + layout.size
    except (KeyError, struct.error):
        return None


def _present_longs(data: bytes, at: int, count: int) -> tuple[list[int], int] | None:
    end = at + 2 * count
    found = data[at:end:2].count(2) == count and _small(data[at + 1 : end : 2])
    return (found, end) if found else None


def _present_doubles(data: bytes, at: int, count: int) -> tuple[list[float], int] | None:
    end = at + 9 * count
    if data[at:end:9].count(2) < count:
        return None
    return list(_layout("xd", count).unpack_from(data, at)), end


def _short_strings(data: bytes, at: int, count: int) -> tuple[list[str], int] | None:
    found, sizes = [], SIZES
    for _ in repeat(None, count):
        start = at + 1
        if (size := sizes[data[at]]) is None:
            return None
        at = start + size
        found.append(data[start:at].decode())
    return found, at


class _Texts:
    """A site's columns of names are the same in record after record, so they are read once."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, bytes], tuple[bytes, list[str]]] = {}
        self._bytes = 0

    def read(self, data: bytes, at: int, count: int) -> tuple[list[str], int] | None:
        key = count, data[at : at + min(4 * count, TELLING_BYTES)]
        if (known := self._known.get(key)) and data.startswith(known[0], at):
            return known[1].copy(), at + len(known[0])
        if found := _short_strings(data, at, count):
            self._bytes += found[1] - at + STRING_BYTES * (count + 5)
            if self._bytes > REMEMBERED_BYTES:
                self._known, self._bytes = {}, 0
            self._known[key] = data[at : found[1]], found[0].copy()
        return found


ONE: dict[str, Read] = {
    "long": _long,
    "string": _string,
    "double": lambda data, at: (DOUBLE.unpack_from(data, at)[0], at + 8),
    "boolean": lambda data, at: ((False, True)[data[at]], at + 1),
}
MANY: dict[Any, Bulk] = {
    "long": _longs,
    "string": _Texts().read,
    ("null", "long"): _present_longs,
    ("null", "double"): _present_doubles,
}


def reader_of(schema: dict[str, Any]) -> Callable[[bytes, int], dict[str, Any] | None] | None:
    """None if a field is neither a plain value nor an array of them. The reader gives the fields
    from a position to the end of the bytes, or None if they are in any way unusual."""
    try:
        readers = [(each["name"], _reader(each["type"])) for each in schema["fields"]]
    except KeyError:
        return None

    def read(data: bytes, at: int) -> dict[str, Any] | None:
        fields = {}
        try:
            for name, reader in readers:
                fields[name], at = reader(data, at)
        except (IndexError, ValueError, struct.error):
            return None
        return fields if at == len(data) else None

    return read


def _reader(schema: Any, *, nested: bool = False) -> Read:
    if isinstance(schema, list):
        return _optional(_reader(schema[1], nested=nested))
    if isinstance(schema, str):
        return ONE[schema]
    if schema["type"] != "array" or nested:
        return ONE[schema["type"]]
    items = schema["items"]
    kind = tuple(map(_plain, items)) if isinstance(items, list) else _plain(items)
    return _array(_reader(items, nested=True), MANY.get(kind))


def _plain(schema: Any) -> str:
    return str(schema["type"] if isinstance(schema, dict) else schema)


def _optional(present: Read) -> Read:
    def read(data: bytes, at: int) -> tuple[Any, int]:
        if data[at] not in (0, 2):
            raise ValueError("a union has no such branch")
        return present(data, at + 1) if data[at] else (None, at + 1)

    return read


def _array(item: Read, bulk: Bulk | None) -> Read:
    def elements(data: bytes, at: int, count: int) -> tuple[list[Any], int]:
        first, end = item(data, at)
        whole = (end - at) * count
        if whole <= len(data) and data.startswith(data[at:end] * count, at):
            return [first] * count, at + whole
        if bulk and (column := bulk(data, at, count)):
            return column
        found = [first] * count
        for n in range(1, count):
            found[n], end = item(data, end)
        return found, end

    def read(data: bytes, at: int) -> tuple[list[Any], int]:
        count, at = _long(data, at)
        if count == 0:
            return [], at
        if not 0 < count < len(data):
            raise ValueError("a block has its size, or is cut short")
        found, at = elements(data, at, count)
        if data[at]:
            raise ValueError("an array has several blocks")
        return found, at + 1

    return read
