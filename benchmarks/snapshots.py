"""Seeded mines, their files, and the Avro that those become."""

import random
from datetime import datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from ingress.arrival import Arrival
from ingress.mine import codec
from schemas.mine.site import Mine
from schemas.serde import encode
from simulators.mine import uploader

VARIANTS, SPREAD_S = 7, 5
TYPES = (1, 1, 1, 4, 5)
TROUBLED = {100: (0, 2), 200: (0, 7), 300: (1.2, 3)}
"""The values and the reported states of a few points: two faults, and an alarm."""


def _addresses(count: int) -> list[tuple[int, int]]:
    return [(n // 16 + 1, n % 16 + 1) for n in range(count)]


def _place(a: int, b: int) -> str:
    return f"{100 + a}#工作面{'，回风' * (b == 3)}{b}号"


class Fleet:
    """Its files mix sensor types, times that differ by seconds, and Chinese punctuation."""

    def __init__(
        self,
        mines: int,
        points: int,
        name: str = "矿",
        *,
        troubled: bool = False,
        switches: int = 0,
    ) -> None:
        self.mines = [
            Mine(id=f"{name}{n:05}", user=f"{name}{n}", password="x") for n in range(mines)
        ]
        self.points, self.switches = _addresses(points), _addresses(switches)
        self._start = datetime.now(ZoneInfo("Asia/Shanghai")) - timedelta(days=20)
        self._dated = lru_cache(256)(self._date)
        rng = random.Random(1)

        def analog(n: int, a: int, b: int) -> str:
            value, state = TROUBLED.get(n * troubled, (rng.uniform(0, 0.8), 1))
            return f"{a},{b},{TYPES[n % 5]},{_place(a, b)},{value:.2f},{state}"

        def switch(n: int, a: int, b: int) -> str:
            return f"{a},{b},1,{_place(a, b)}风机,{2 + n % 3},{int(rng.random() < 0.9)},1"

        self._files = {
            (file, variant): uploader.file_of(
                f"MINE,{row(n, *point)},@{rng.randrange(SPREAD_S)}"
                for n, point in enumerate(listed, 1)
            )
            for file, row, listed in (
                (uploader.ANALOG, analog, self.points[1:]),
                (uploader.SWITCH, switch, self.switches),
            )
            for variant in range(VARIANTS)
        }

    def definitions(self, mine: Mine) -> bytes:
        sensors = [uploader.methane_sensor(mine.id, p, "工作面") for p in self.points]
        switches = [uploader.switch_input(mine.id, p, "风机") for p in self.switches]
        return uploader.file_of(sensors + switches)

    def snapshot(self, mine: Mine, turn: int, gas: float | None = None) -> bytes:
        """Values move from turn to turn. `gas` is the first sensor's."""
        at, value = self._time(turn), gas or turn % 50 / 100
        state = 10 if value >= 1.5 else 3 if value >= 1 else 1
        first = uploader.analog(mine.id, self.points[0], "回风", value, state, at)
        return uploader.file_of([first]) + self._file(uploader.ANALOG, mine, turn)

    def files(self, mine: Mine, turn: int, gas: float | None = None) -> list[tuple[str, bytes]]:
        """All that the mine uploads in one turn."""
        found = [(uploader.SWITCH, self._file(uploader.SWITCH, mine, turn))] * bool(self.switches)
        return [*found, (uploader.ANALOG, self.snapshot(mine, turn, gas))]

    def avro(self, mine: Mine, file: str, data: bytes) -> list[bytes]:
        arrival = Arrival(data, site_id=mine.id, auth="ok", context={"file": file})
        return list(map(encode, codec.decode(arrival, mine).events))

    def _time(self, turn: int) -> datetime:
        return self._start + timedelta(seconds=20 * turn)

    def _file(self, file: str, mine: Mine, turn: int) -> bytes:
        dated = self._dated(file, (turn + int(mine.id[-5:])) % VARIANTS, turn)
        # No two mines share a description.
        return mine.id.encode("gbk").join(dated).replace(b"#", mine.id[-3:].encode())

    def _date(self, file: str, variant: int, turn: int) -> list[bytes]:
        rows = self._files[file, variant]
        for early_s in range(SPREAD_S):
            at = self._time(turn) - timedelta(seconds=early_s)
            rows = rows.replace(b",@%d" % early_s, f",{at:%F %T}".encode())
        return rows.split(b"MINE")
