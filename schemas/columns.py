"""Reading a large record of parallel arrays, a column at a time.

fastavro reads each element by itself, which cost a processor several times as much as its rule. It
still reads every other record, and whatever is not as our writer makes it.
"""

import struct
from collections.abc import Callable
from typing import Any

Read = Callable[[bytes, int], tuple[Any, int]]
"""From the bytes and a position, to the value there and the position after it."""
Bulk = Callable[[bytes, int, int], tuple[list[Any], int] | None]
"""The same for so many elements, if they are all of the usual width."""
DOUBLE = struct.Struct("<d")
SMALL = [(byte >> 1) ^ -(byte & 1) for byte in range(128)]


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


def _small_longs(data: bytes, at: int, count: int) -> tuple[list[int], int] | None:
    column = data[at : at + count]
    return (list(map(SMALL.__getitem__, column)), at + count) if column.isascii() else None


def _present_doubles(data: bytes, at: int, count: int) -> tuple[list[float], int] | None:
    column = data[at : at + 9 * count]
    if column[::9].count(2) < count:
        return None
    return [each for (each,) in struct.iter_unpack("<xd", column)], at + 9 * count


ONE: dict[str, Read] = {
    "long": _long,
    "string": _string,
    "double": lambda data, at: (DOUBLE.unpack_from(data, at)[0], at + 8),
    "boolean": lambda data, at: ((False, True)[data[at]], at + 1),
}
MANY: dict[Any, Bulk] = {"long": _small_longs, ("null", "double"): _present_doubles}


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
    kind = tuple(map(str, items)) if isinstance(items, list) else str(items)
    return _array(_reader(items, nested=True), MANY.get(kind))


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
