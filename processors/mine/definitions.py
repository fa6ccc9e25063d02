"""Definitions coming, changing and leaving. They apply to the readings that follow them."""

import zlib
from collections.abc import Collection

from processors.harness.step import Step
from processors.mine import names
from processors.mine.points import MAX_POINTS, Change, publish, reject_beyond
from processors.mine.rules import Limits, loosenings
from processors.mine.state import Key, MineState, Point, subject_of
from schemas.mine import STATES
from schemas.mine.events import (
    Definition,
    DefinitionChange,
    DefinitionChanges,
    Definitions,
    WholeSet,
)
from schemas.mine.site import Mine
from schemas.times import DAY, MINUTE
from schemas.words import Phrase, joined

TYPE_NAMES = names.TYPE_NAMES
LOOSENED, LOOSENED_OPEN_FOR = "limit_loosened", 7 * DAY
FORGOTTEN_AFTER = 10 * MINUTE
ROWS_AN_EVENT = 20


def take(mine: MineState, event: Definitions, step: Step[Mine]) -> None:
    changes, beyond = [], []
    for row in event.rows if event.received_at >= mine.set_at else ():
        key = row.substation, row.point, row.kind
        if key not in mine.points and len(mine.points) >= MAX_POINTS:
            beyond.append(key)
            continue
        point = mine.points.setdefault(key, Point())
        if event.received_at >= point.defined_at:
            point.defined_at = event.received_at
            mine.undefined.pop(key, None)
            if change := _define(key, point, row, step):
                changes.append(change)
    _publish(changes, event, step)
    reject_beyond(beyond, Phrase("mine.reject.left_out"), step)


def _define(key: Key, point: Point, row: Definition, step: Step[Mine]) -> DefinitionChange | None:
    name = names.type_name(row.kind, row.type_code, step.site)
    names.describe(point, row.type_code, row.description)
    digest = zlib.crc32(repr((*vars(row).values(), name)).encode())
    if digest == point.digest:
        return None
    limits = Limits(
        row.warn, row.stop, row.restart, row.low_warn, row.low_stop, row.low_restart, row.enabled
    )
    looser = loosenings(point.limits, limits) if point.limits else []
    if looser or (point.limits and loosenings(limits, point.limits)):
        reason = "loosened_again" if looser else "tightened"
        step.alarms.clear(subject_of(key), LOOSENED, step.now, reason)
    if looser:
        message = Phrase(
            "mine.limit_loosened", **names.about(key, point, step.site), how=joined(looser)
        )
        step.alarms.raise_(subject_of(key), LOOSENED, "warning", message, step.now)
        step.wake_at(step.now + LOOSENED_OPEN_FOR)
    added = point.digest is None
    point.digest, point.limits, point.unit = digest, limits, row.unit[:20]
    point.unsettle()
    return DefinitionChange(
        **vars(row), change="added" if added else "changed", type_name=name, loosened=bool(looser)
    )


def drop_the_rest(mine: MineState, event: WholeSet, step: Step[Mine]) -> None:
    mine.set_at = max(mine.set_at, event.received_at)
    left = {
        key: point
        for key, point in mine.points.items()
        if point.digest is not None and point.defined_at < event.received_at
    }
    _close_alarms(left, "definition_removed", step)
    states, rows = [], []
    for key, point in left.items():
        rows.append(
            DefinitionChange(substation=key[0], point=key[1], kind=key[2], change="removed")
        )
        if point.state:
            states.append(Change(*key, step.now, None, "undefined", False, False, None))
            point.state = "undefined"
        point.digest = point.cut_since = None
        point.unsettle()
        mine.undefined[key] = step.now, False
    publish(states, step)
    _publish(rows, event, step)


def review_missing(mine: MineState, kinds: Collection[str], step: Step[Mine]) -> None:
    """`kinds` are those of the snapshot in hand: an undefined point that they lack is forgotten."""
    gone = [
        key
        for key, (heard_at, _) in mine.undefined.items()
        if key[2] in kinds and step.now - heard_at > FORGOTTEN_AFTER
    ]
    _close_alarms(gone, "point_gone", step)
    for key in gone:
        mine.forget(key)
    if missing := [key for key, (_, in_snapshot) in mine.undefined.items() if in_snapshot]:
        first = names.where(missing[0], mine.points[missing[0]])
        message = Phrase("mine.missing_definitions", count=len(missing), first=first)
        step.alarms.raise_("mine", "missing_definitions", "major", message, step.now, len(missing))
    else:
        step.alarms.clear("mine", "missing_definitions", step.now, "defined")


def expire_findings(step: Step[Mine]) -> None:
    for each in step.alarms.open():
        if each.kind == LOOSENED and step.now >= each.raised_at + LOOSENED_OPEN_FOR:
            step.alarms.clear(each.subject, LOOSENED, each.raised_at + LOOSENED_OPEN_FOR, "expired")
        elif each.kind == LOOSENED:
            step.wake_at(each.raised_at + LOOSENED_OPEN_FOR)


def _close_alarms(keys: Collection[Key], reason: str, step: Step[Mine]) -> None:
    subjects = set(map(subject_of, keys))
    for each in step.alarms.known() if subjects else ():
        if each.subject in subjects:
            step.alarms.clear(each.subject, each.kind, step.now, reason, each.source)


def _publish(rows: list[DefinitionChange], event: Definitions | WholeSet, step: Step[Mine]) -> None:
    for start in range(0, len(rows), ROWS_AN_EVENT):
        some = rows[start : start + ROWS_AN_EVENT]
        step.emit(STATES, DefinitionChanges(**step.stamp(), rows=some, imported=event.imported))
