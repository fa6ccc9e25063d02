"""A file's lines, and a line's fields, however the mine's software wrote them."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from ingress.arrival import BadInputError
from ingress.values import number_of
from schemas.text import shown, text_of
from schemas.words import Phrase, joined

T = TypeVar("T")
PADDING = " \t\0\x1a\u3000\xa0\ufeff"
BROKEN = "\ufffd"
ENCODINGS = ("utf-8", "gb18030")
NAMED_WITHIN = 4096
"""Each row names its mine, so a file's beginning does."""


def lines_of(data: bytes, mine: str, encoding: str | None = None) -> list[str]:
    """The last is what follows the last line end, and so is empty in a file that ends with one."""
    text = text_of(data, encoding or encoding_naming(data[:NAMED_WITHIN], [mine]), "replace")
    lines = text.split("\r\n")
    if "\r" in (rest := "".join(lines)) or "\n" in rest:
        return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return lines


def encoding_naming(data: bytes, names: Iterable[str]) -> str | None:
    """The encoding in which the bytes spell one of these names: 平煤 in GBK is valid UTF-8 too."""
    telling = [each for each in names if not each.isascii()]
    return next((each for each in ENCODINGS if any(n.encode(each) in data for n in telling)), None)


def fields_of(line: str, *counts: int) -> list[str]:
    """A full-width comma separates fields only where the line would otherwise have too few."""
    fields = line.split(",")
    if len(fields) < min(counts):
        fields = line.replace("，", ",").split(",")
    fields = [each.strip(PADDING) for each in fields]
    fields[-1] = fields[-1].removesuffix("，")
    return list(map(unquoted, fields)) if '"' in line else fields


def unquoted(field: str) -> str:
    return field[1:-1] if len(field) > 1 and field[0] == field[-1] == '"' else field


def counted(fields: list[str], *counts: int) -> list[str]:
    if len(fields) not in counts:
        expected = joined(map(str, counts), "or")
        cause = "missing_field" if len(fields) < min(counts) else "extra_field"
        raise BadInputError(
            cause, Phrase("mine.reject.field_count", count=len(fields), expected=expected)
        )
    return fields


def check_mine(name: str, mine: str) -> None:
    if name != mine:
        raise BadInputError(
            "wrong_mine", Phrase("mine.reject.wrong_mine", name=shown(name), mine=mine)
        )


def without_zeros(text: str) -> str:
    """A spreadsheet, or a column of floats, writes 1 as 1.0."""
    whole, _, fraction = text.partition(".")
    return whole if fraction and not fraction.strip("0") else text


def integer(text: str, field: str) -> int:
    digits = without_zeros(text)
    if not (digits.isdecimal() and len(digits) <= 9):
        raise BadInputError(
            "bad_number", Phrase("mine.reject.not_whole", field=field, value=shown(text))
        )
    return int(digits)


def number(text: str, field: str) -> float:
    truth = {"true": 1.0, "false": 0.0}.get(text.lower())
    return number_of(text.replace("．", "."), field) if truth is None else truth


def optional(read: Callable[[str, str], T], text: str, field: str) -> T | None:
    return read(text, field) if text else None


def choice(text: str, field: str, choices: dict[int, T]) -> T:
    if (code := integer(text, field)) not in choices:
        expected = ", ".join(map(str, choices))
        raise BadInputError(
            "bad_value",
            Phrase("mine.reject.not_a_choice", field=field, value=shown(text), choices=expected),
        )
    return choices[code]


def description(text: str) -> str:
    return text.strip(PADDING).rstrip(BROKEN)
