"""The rows of 模拟量显示 and 开关量显示."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import tzinfo
from typing import Any, NamedTuple

from ingress.arrival import Arrival, BadInputError
from ingress.mine import text
from ingress.values import number_of, time_of
from schemas.mine.events import ALARM, FAULTS, NOT_POLLED, POWER_CUT, Kind, Snapshot
from schemas.mine.site import Mine
from schemas.times import STORABLE, is_flagged

SWITCHES: dict[int, Kind] = {1: "switch_in", 2: "switch_out", 3: "control_out"}
SWITCH_CODES = {str(code): kind for code, kind in SWITCHES.items()}
SMALL = {f"{n:0{width}}": n for width in (1, 2, 3) for n in range(1000)}
UNREAD = STORABLE.start - 1
"""In place of a time. The row gets that of its arrival, and is flagged."""
NINTH_FIELD = re.compile(r"，\s*\d+$")
CUT_SECONDS = re.compile(r"[:：]\d$")


class Reading(NamedTuple):
    substation: int
    point: int
    kind: Kind
    type_code: int
    time: int
    value: float | None
    reported_state: int | None
    description: str


def fields_of(line: str, is_analog: bool) -> list[str]:
    fields = text.fields_of(line, 8)
    if not is_analog and len(fields) == 8 and NINTH_FIELD.search(fields[4]):
        fields = text.fields_of(line, 9)  # One separator of a 9-field row is full-width.
    return fields if fields[-1] else fields[:-1]  # A trailing comma.


def analog(fields: list[str], mine: Mine) -> Reading:
    name, substation, point, code, where, value, state, time = text.counted(fields, 8)
    text.check_mine(name, mine.id)
    return _reading("analog", substation, point, code, where, value, state, time, mine.zone)


def switch(fields: list[str], mine: Mine, counts: Sequence[int]) -> Reading:
    """The protocol's table has a state, and its samples have none."""
    name, substation, point, kind, where, code, value, *state, time = text.counted(fields, *counts)
    text.check_mine(name, mine.id)
    which, given = text.choice(kind, "类型", SWITCHES), state[0] if state else None
    return _reading(which, substation, point, code, where, value, given, time, mine.zone)


def _reading(
    kind: Kind,
    substation: str,
    point: str,
    code: str,
    where: str,
    value: str,
    state: str | None,
    time: str,
    zone: tzinfo,
) -> Reading:
    reported = None if state is None else text.integer(state, "状态")
    # A sensor that is lost has no value to give, and its fault must still be seen.
    try:
        number: float | None = text.number(value, "值")
    except BadInputError:
        if reported not in (*FAULTS, NOT_POLLED):
            raise
        number = None
    return Reading(
        text.integer(substation, "分站"),
        text.integer(point, "序号"),
        kind,
        text.integer(code, "类型"),
        time_of(time, zone, "时间"),
        number,
        reported,
        text.description(where),
    )


def is_alarmed(line: str, is_analog: bool) -> bool:
    """Whether the row has all its fields, and the mine says in it that there is an alarm."""
    fields = text.fields_of(line, 8)
    states = (str(ALARM), str(POWER_CUT))
    return len(fields) == (8 if is_analog else 9) and text.without_zeros(fields[-2]) in states


def salvaged(
    line: str, is_analog: bool, parse: Callable[[list[str]], Reading], mine: Mine
) -> Reading | None:
    """An alarm's row, without the value or the time that cannot be read."""
    line = line if is_alarmed(line, is_analog) else line.rstrip(text.PADDING).removesuffix(",")
    if not is_alarmed(line, is_analog):
        return None
    *point, value, state, time = text.fields_of(line, 8)
    try:
        row = parse([*point, "0", state, "2000-01-01 00:00:00"])._replace(value=None, time=UNREAD)
    except BadInputError:
        return None
    with suppress(BadInputError):
        row = row._replace(value=text.number(value, "值"))
    with suppress(BadInputError):
        row = row._replace(time=time_of(time, mine.zone, "时间"))
    return row


def snapshot(columns: Sequence[list[Any]], arrival: Arrival) -> Snapshot:
    """From a list for each field of `Reading`."""
    named = dict(zip(Reading._fields, columns, strict=True))
    flags = {at: is_flagged(at, arrival.received_at) for at in set(named["time"])}
    flagged = [False] * len(named["time"])
    if any(flags.values()):
        flagged = list(map(flags.__getitem__, named["time"]))
    if UNREAD in flags:
        named["time"] = [arrival.received_at if at == UNREAD else at for at in named["time"]]
    return Snapshot(**arrival.stamp(), **named, clock_flagged=flagged)


class _Numbers(dict[str, float]):
    """Sensors give few digits, so the same texts come again and again."""

    def __missing__(self, given: str) -> float:
        number = number_of(given, "值")
        if len(self) > 1 << 14:
            self.clear()
        if len(given) < 20:
            self[given] = number
        return number


_number = _Numbers().__getitem__


def _is_padded(cells: list[str]) -> bool:
    joined = "".join(cells)
    return any(each in joined for each in text.PADDING + text.BROKEN)


def clean_columns(lines: list[str], is_analog: bool, mine: Mine) -> list[list[Any]] | None:
    """The same result as row by row, several times faster; None unless every row is plain."""
    joined = ",\n".join(lines)  # So that a row's first cell shows where the row began.
    cells = joined.split(",")
    width = len(cells) // len(lines)
    if width not in ((8,) if is_analog else (8, 9)) or '"' in joined:
        return None
    may_have_nine = not is_analog and width == 8 and "，" in joined
    if may_have_nine and any(NINTH_FIELD.search(e.strip(text.PADDING)) for e in cells[4::8]):
        return None
    if len(cells) != width * len(lines):
        return None
    names, substations, points, codes, wheres, *others, times = (
        cells[n::width] for n in range(width)
    )
    small, rows = SMALL.__getitem__, len(lines)
    try:
        if is_analog:
            kinds: list[Kind] = ["analog"] * rows
        else:
            kinds, codes = list(map(SWITCH_CODES.__getitem__, codes)), others.pop(0)
        values = list(map(_number, others[0]))
        if names[0] != mine.id or names.count(f"\n{mine.id}") < rows - 1:
            return None
        read = {each: time_of(each, mine.zone, "时间") for each in set(times)}
        return [
            list(map(small, substations)),
            list(map(small, points)),
            kinds,
            list(map(small, codes)),
            list(map(read.__getitem__, times)),
            values,
            list(map(small, others[1])) if others[1:] else [None] * rows,
            list(map(text.description, wheres)) if _is_padded(wheres) else wheres,
        ]
    except (KeyError, ValueError, BadInputError):
        return None
