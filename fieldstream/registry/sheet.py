"""The registry as a spreadsheet saves it: a row for each site, and a column for each setting."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from decimal import Decimal
from functools import lru_cache, partial
from itertools import islice, zip_longest
from typing import Annotated, Any, get_args, get_origin

from runtime.errors import UserError
from schemas.catalogue import IMPORTED
from schemas.text import shown

DELIMITERS = ",;\t|，；"
MAX_TITLE_ROWS = 30
HEADINGS = {
    "id": ("site_id", "编号", "站点编号"),
    "protocol": ("section", "协议"),
    "name": ("名称", "站点名称"),
    "key": ("密钥",),
    "user": ("用户名",),
    "password": ("密码",),
    "token": ("令牌",),
    "timezone": ("时区",),
    "effective_from": ("生效日期", "生效时间"),
    "note": ("notes", "remark", "remarks", "comment", "备注", "序号"),
}
SETTING_OF = {heading: name for name, headings in HEADINGS.items() for heading in headings}
ROUNDED = re.compile(r"\d([.,]\d+)?[Ee]\+\d+")
AS_TEXT = re.compile(r'="(.*)"')
AS_NUMBER = re.compile(r"\d{1,3}([,. '’]\d{3})+|\d+[.,]0+")
INVISIBLE = "\0\ufeff\u200b\u200e\u200f"
LABEL = "label."
LABELLED = re.compile(r"[*\s]*(?:labels?|标签)\s*[.．。]\s*(.+?)[*\s]*", re.I)
Row = tuple[int, list[str]]


class NoHeaderError(UserError):
    """The text is no list of entries, as a workbook's sheet of instructions is not."""


def given(
    text: str,
    section: str | None,
    nested: Callable[[str], Any],
    problems: list[str],
    label_columns: Collection[str] = (),
    place: str = "",
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each row's place, section and settings. `nested` reads a cell such as `{1: methane}`."""
    for each in label_columns:  # It may be a password's.
        if _setting(each, {}) in _settings() - {"note"}:
            raise UserError(f"{shown(each)} is a setting, and cannot be a label.")
    setting = partial(
        _setting, labels={_plain(each): each.strip().lower() for each in label_columns}
    )
    delimiter, header_at, names = _header(text, setting)
    for each in label_columns:
        if setting(each) not in names:
            raise UserError(f"row {header_at} has no column {shown(each)} for --label-column.")
    if "protocol" not in names and not section:
        raise UserError(f"row {header_at} has no `protocol` column: add one, or give --protocol.")
    for number, cells in islice(_rows(text, delimiter), header_at, None):
        if not any(cells) or _is_header(cells, names, setting):
            continue
        try:
            yield f"{place}row {number}", *_entry(names, cells, section, delimiter, nested)
        except UserError as error:
            problems.append(f"{place}row {number}: {error}")


def _is_header(cells: list[str], names: list[str], setting: Callable[[str], str]) -> bool:
    if len(cells) != len(names) or setting(cells[names.index("id")]) != "id":
        return False
    return list(map(setting, cells)) == names


def _rows(text: str, delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    number, lines = 0, io.StringIO(text.rstrip("\x1a"), newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    try:
        for number, cells in enumerate(reader, 1):
            yield number, [each.strip().strip(INVISIBLE) for each in cells]
    except csv.Error as error:
        raise UserError(
            f"row {number + 1}: a quote is misplaced or never closed ({error})."
        ) from None


def _settings() -> set[str]:
    return {"", "note", "protocol"}.union(*(each.model_fields for each in IMPORTED.values()))


def _plain(heading: str) -> str:
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", heading).strip("* ").lower())


def _setting(heading: str, labels: Mapping[str, str]) -> str:
    if marked := LABELLED.fullmatch(heading):
        return LABEL + marked[1].lower()
    name = _plain(heading)
    return LABEL + labels[name] if name in labels else SETTING_OF.get(name, name)


def _header(text: str, setting: Callable[[str], str]) -> tuple[str, int, list[str]]:
    """The delimiter, the header's row and its settings. What stands above it is a title."""
    found = []
    for delimiter in DELIMITERS:
        for number, cells in islice(_rows(text[:100_000], delimiter, strict=False), MAX_TITLE_ROWS):
            if "id" in (names := list(map(setting, cells))):
                found.append((delimiter, number, names))
                break
    if not found:
        raise NoHeaderError(
            f"none of its first {MAX_TITLE_ROWS} rows is a header with an `id` column."
        )
    delimiter, number, names = max(found, key=lambda each: len(each[2]))
    known = _settings()
    for column, name in enumerate(names, 1):
        if name not in known and not name.startswith(LABEL):
            raise UserError(
                f"row {number}: the heading {shown(name)} is not a setting. If it holds no secret,"
                " keep it as a label: begin its heading with `label.`, or give `sites import`"
                " --label-column."
            )
        if name not in ("", "note") and name in names[: column - 1]:
            raise UserError(f"row {number}: two columns are headed {name}.")
    return delimiter, number, names


def _entry(
    names: list[str], cells: list[str], chosen: str | None, delimiter: str, nested: Any
) -> tuple[str, dict[str, Any]]:
    filled = {name or "": cell for name, cell in zip_longest(names, cells) if cell}
    if "" in filled:
        raise UserError(f"a cell has no heading; quote a value that holds {delimiter!r}")
    filled.pop("note", None)
    section = filled.pop("protocol", chosen or "").lower()
    if section not in IMPORTED or chosen not in (None, section):
        raise UserError(
            f"the protocol is {shown(section)}; expected {chosen or ', '.join(IMPORTED)}"
        )
    found = {n: _value(n, cell, _kind(section, n), delimiter, nested) for n, cell in filled.items()}
    labelled = [name for name in found if name.startswith(LABEL)]
    labels = {name.removeprefix(LABEL): found.pop(name) for name in labelled}
    if labels and isinstance(more := found.get("labels", {}), dict):
        found["labels"] = more | labels
    return section, found


@lru_cache(maxsize=1024)
def _kind(section: str, name: str) -> type:
    """How a column's cells are read: as `tuple`, `bool`, `float` or `str`."""
    field = IMPORTED[section].model_fields.get(name)
    kind = field.annotation if field else str
    if get_origin(kind) in (tuple, dict):
        return tuple
    return bool if kind is bool else float if _kinds_in(kind) & {int, float, Decimal} else str


def _value(name: str, cell: str, kind: type, delimiter: str, nested: Any) -> Any:
    if kept_as_text := AS_TEXT.fullmatch(cell):
        return kept_as_text[1]
    if kind is tuple:
        return nested(cell) if cell[0] in "[{" else cell
    if kind is bool:
        return {"是": "true", "否": "false"}.get(cell, re.sub(r"^([01])[.,]0+$", r"\1", cell))
    if kind is float:
        return _number(name, unicodedata.normalize("NFKC", cell), delimiter)
    if ROUNDED.fullmatch(cell):
        seen = f" into {cell}" if name == "id" else ""  # Another cell may be a secret.
        raise UserError(
            f"the spreadsheet rounded the {name}{seen}, and its digits are lost:"
            " format the column as Text, and type it again"
        )
    return _id(cell) if name == "id" else cell


def _kinds_in(kind: Any) -> set[Any]:
    """Through `| None` and `Annotated`."""
    inner = get_args(kind)[:1] if get_origin(kind) is Annotated else get_args(kind)
    return {kind} if not inner else set().union(*map(_kinds_in, inner))


def _id(cell: str) -> str:
    plain = unicodedata.normalize("NFKC", cell).removeprefix("'")
    if AS_NUMBER.fullmatch(plain):
        raise UserError(f"the id {cell} is formatted as a number: format the column as Text")
    return plain if plain.isdecimal() else cell


def _number(name: str, cell: str, delimiter: str) -> str:
    """Where semicolons part the cells, a point may part thousands; a comma may anywhere."""
    if re.fullmatch(r"[1-9]\d{0,2}[,.]\d{3}", cell) and ("," in cell or delimiter == ";"):
        raise UserError(f"{name} is {cell}, which may be a fraction or thousands: write it plainly")
    return cell.replace(",", ".") if re.fullmatch(r"-?\d+,\d+", cell) else cell
