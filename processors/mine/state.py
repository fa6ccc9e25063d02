"""What is kept for a mine and its points."""

import math
from functools import cached_property

from msgspec import Struct, field

from processors.mine.rules import Latch, Limits
from schemas.mine.events import Kind, Snapshot, State

Key = tuple[int, int, Kind]
"""Substation, number and kind."""
NEVER = -(1 << 62)


class Point(Struct, array_like=True, gc=False):
    low: float = math.inf
    """With `high`, the band in which a normal reading changes nothing; empty unless all is well."""
    high: float = -math.inf
    time: int = NEVER
    """Of its latest reading whose clock was right."""
    value: float | None = None
    moved_at: int = 0
    """Since when it has had this value."""
    reported: int | None = None
    state: State | None = None
    since: int = 0
    latch: Latch = None
    cut_since: int | None = None
    limits: Limits | None = None
    """The last that it had. They apply only while it has a `digest`."""
    unit: str = ""
    digest: int | None = None
    """Of its definition's row."""
    defined_at: int = 0
    wrong_time: int | None = None
    """The latest of the flagged times that it has had since its last right one."""
    behind: tuple[int, int] | None = None
    """The time and the arrival of the first of a run of readings older than its latest."""
    type_code: int | None = None
    place: str = ""
    """With `type_code`, as its definition or a reading last gave them, for the words of alarms."""
    closed: bool = False
    """An alarm of it was closed by hand, so even a reading whose time stands still is reviewed."""

    def unsettle(self) -> None:
        """Its next reading is looked at in full."""
        self.low, self.high = math.inf, -math.inf


class MineState(Struct, dict=True):
    points: dict[Key, Point] = field(default_factory=dict)
    undefined: dict[Key, tuple[int, bool]] = field(default_factory=dict)
    """When each point with no definition was last heard of, and whether that was in a snapshot."""
    set_at: int = 0
    """When the last whole set of definitions arrived."""
    newest: int = NEVER
    """The latest trusted time of any reading."""
    has_analog: bool = False
    last_times: tuple[int, int] = (NEVER, NEVER)
    """The latest analog time with a right clock, and the last with a wrong one."""
    advanced_uptime: int | None = None
    stale: bool = False
    reviewed_at: int = 0

    @cached_property
    def _looked_up(self) -> dict[bool, tuple[object, list[Point | None]]]:
        """The addresses and the points of the last analog and switch files. It is not saved."""
        return {}

    def points_of(self, event: Snapshot) -> list[Point | None]:
        """Each row's point. A mine's files list the same points time after time."""
        is_analog, addresses = (
            event.kind[0] == "analog",
            (event.substation, event.point, event.kind),
        )
        last, points = self._looked_up.get(is_analog, (None, []))
        if last == addresses:
            return points
        points = list(map(self.points.get, zip(*addresses, strict=True)))
        if all(points):
            self._looked_up[is_analog] = addresses, points
        return points

    def forget(self, key: Key) -> None:
        del self.undefined[key], self.points[key]
        self._looked_up.clear()


def subject_of(key: Key) -> str:
    return f"{key[2]} {key[0]}/{key[1]}"
