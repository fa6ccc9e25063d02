"""A snapshot's readings, each against its point."""

import math
from typing import Any, NamedTuple

from processors.harness.step import Step
from processors.mine import alarms, names
from processors.mine.rules import Latch, judge
from processors.mine.state import NEVER, Key, MineState, Point, subject_of
from schemas.mine import STATES
from schemas.mine.events import ALARM, NORMAL, POWER_CUT, Kind, Snapshot, State, StateChanges
from schemas.mine.site import Mine
from schemas.times import HOUR, MINUTE, SECOND
from schemas.words import Phrase

MAX_POINTS = 100_000
GRAVITY: dict[State | None, int] = {"alarm": 1, "power_cut": 2}
AS_REPORTED: dict[int | None, State] = {ALARM: "alarm", POWER_CUT: "power_cut"}
ROWS_AN_EVENT = 2000
IN_STEP_WITHIN, IN_STEP_FOR = 10 * SECOND, 30 * SECOND


class Change(NamedTuple):
    substation: int
    point: int
    kind: Kind
    time: int
    value: float | None
    state: State
    latched: bool
    cut_required: bool
    reported_state: int | None


def take_snapshot(mine: MineState, event: Snapshot, step: Step[Mine]) -> None:
    site = step.site_at(event.time[0])
    frozen_ms, gap_ms = math.ceil(1000 * site.frozen_after_s), int(1000 * site.offline_after_s)
    columns = mine.points_of(event), event.time, event.value, event.reported_state
    rows: Any = zip(range(len(event.time)), *columns, strict=True)
    beyond: list[Key] = []
    trusted, changes = not any(event.clock_flagged), []
    for n, point, time, value, reported in rows:
        # Nearly every reading is a normal one of a point at which all is well.
        if (
            point is not None
            and reported == point.reported
            and value is not None
            and point.low < value < point.high
            and time > point.time
            and trusted
        ):
            if value != point.value or time - point.time > gap_ms:
                point.time = point.moved_at = time
                point.value = value
                continue
            if time - point.moved_at < frozen_ms or event.kind[n] != "analog":
                point.time = time
                continue
        key = event.substation[n], event.point[n], event.kind[n]
        if key not in mine.points and len(mine.points) >= MAX_POINTS:
            beyond.append(key)
        elif change := _take_reading(mine, key, event, n, step):
            changes.append(change)
    publish(changes, step)
    reject_beyond(beyond, Phrase("mine.reject.not_judged"), step)


def reject_beyond(keys: list[Key], result: str, step: Step[Mine]) -> None:
    if keys:
        detail = Phrase("mine.reject.too_many_points", limit=MAX_POINTS, result=result)
        step.reject("too_many_points", detail, len(keys), subject_of(keys[0]))


def _take_reading(
    mine: MineState, key: Key, event: Snapshot, n: int, step: Step[Mine]
) -> Change | None:
    point = mine.points.get(key) or mine.points.setdefault(key, Point())
    value, reported, flagged = event.value[n], event.reported_state[n], event.clock_flagged[n]
    at = event.received_at if flagged else event.time[n]
    limits = None if point.digest is None else point.limits
    if not flagged and at < point.time and not _clock_was_set_back(mine, point, at, step):
        state, latch = judge(None, value, reported, limits)
        then = Point(time=at, value=value, state=state, latch=latch, limits=limits, unit=point.unit)
        then.type_code, then.place = point.type_code, point.place
        names.describe(then, event.type_code[n], event.description[n])
        alarms.review_late(key, then, event.description[n], step)
        return None
    newer = _advances(point, event.time[n], flagged)
    if limits is None:
        mine.undefined[key] = step.now, True
    state, latch = judge(point.latch, value, reported, limits)
    if state == "normal" and key[2] != "analog" and limits and limits.unlimited:
        state = AS_REPORTED.get(reported, state)  # A switch has nothing else to be judged by.
    due = newer or (point.closed and (value, reported) == (point.value, point.reported))
    if not (due or point.state is None or _is_worse(point, value, reported, state, latch)):
        return None
    point.closed = False
    names.describe(point, event.type_code[n], event.description[n])
    gap_ms = 1000 * step.site_at(at).offline_after_s
    if value != point.value or (not flagged and at - point.time > gap_ms):
        point.moved_at = at
    changed = (state, bool(latch)) != (point.state, bool(point.latch))
    point.since = at if state != point.state else point.since
    point.time = point.time if flagged else at
    point.value, point.reported, point.state, point.latch = value, reported, state, latch
    latched = bool(latch and limits)
    cut = latched or state in ("fault", "power_cut")
    point.cut_since = (point.cut_since or at) if cut else None
    quiet = alarms.review(key, point, at, event.description[n], step)
    calm = quiet and not flagged and state == "normal" and reported in (NORMAL, None)
    point.low, point.high = limits.band if calm and limits else (math.inf, -math.inf)
    return Change(*key, at, value, state, latched, cut, reported) if changed else None


def _clock_was_set_back(mine: MineState, point: Point, at: int, step: Step[Mine]) -> bool:
    """Old times that keep pace with our own clock are no backlog: they are the mine's present."""
    first, arrived = point.behind or (NEVER, 0)
    if abs((at - first) - (step.now - arrived)) > IN_STEP_WITHIN:
        point.behind = at, step.now
    elif step.now - arrived >= IN_STEP_FOR:
        point.time, mine.newest, mine.last_times = NEVER, NEVER, (NEVER, NEVER)
        point.cut_since = point.cut_since and at
        return True
    point.unsettle()
    return False


def _advances(point: Point, time: int, flagged: bool) -> bool:
    """A wrong clock is believed about order only once it has given a time before."""
    last = point.wrong_time
    if not flagged:
        point.wrong_time = point.behind = None
        return time > point.time
    point.wrong_time = last if last is not None and 0 < last - time < HOUR else time
    point.unsettle()
    return last is not None and time >= last


def _is_worse(
    point: Point, value: float | None, reported: int | None, state: State, latch: Latch
) -> bool:
    """A reading that is not known to be newer may add an alarm, as when a sensor is lost and its
    time stands still. It never takes one away, so a repeat changes nothing."""
    if (value, reported) == (point.value, point.reported):
        return False
    if bool(latch) != bool(point.latch):
        return bool(latch)
    if "fault" in (state, point.state):
        return point.state != "fault"
    ours = GRAVITY.get(state, 0) - GRAVITY.get(point.state, 0)
    theirs = GRAVITY.get(AS_REPORTED.get(reported), 0) > GRAVITY.get(
        AS_REPORTED.get(point.reported), 0
    )
    return ours > 0 or (ours == 0 and theirs)


def review_silent_points(mine: MineState, step: Step[Mine]) -> None:
    """A sensor whose row has stopped, or never came, while the rest of the mine goes on."""
    if step.now - mine.reviewed_at < MINUTE:
        return
    mine.reviewed_at, patience = step.now, 1000 * step.site.frozen_after_s
    for key, point in mine.points.items():
        if mine.newest - point.time <= patience or point.digest is None or key[2] != "analog":
            continue
        expected = point.limits and point.limits.enabled and point.state != "out_of_service"
        if expected and point.wrong_time is None and step.now - point.defined_at > patience:
            message = Phrase("mine.point_silent", **names.about(key, point, step.site))
            step.alarms.raise_(subject_of(key), "point_silent", "warning", message, step.now)
            point.unsettle()


def publish(changes: list[Change], step: Step[Mine]) -> None:
    for start in range(0, len(changes), ROWS_AN_EVENT):
        columns = map(list, zip(*changes[start : start + ROWS_AN_EVENT], strict=True))
        named: Any = dict(zip(Change._fields, columns, strict=True))
        step.emit(STATES, StateChanges(**step.stamp(), **named))
