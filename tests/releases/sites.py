"""A site of each protocol. `begin` leaves its rule in mid-flight, and `go_on` needs that state."""

import json
from datetime import datetime, timedelta
from time import time

from pydantic import SecretStr

from schemas.charger.site import Pile
from schemas.charger.tariff import Tariff
from schemas.mine.site import Mine
from schemas.vapor.site import Station
from schemas.water.site import Project
from simulators.charger import TARIFF, pile_of
from simulators.fsu import site_of
from simulators.fsu.host import free_port
from simulators.fsu.unit import SUCCESS, SimulatedUnit
from simulators.mine import uploader
from simulators.vapor.monitor import Monitor, refuel
from simulators.water.host import Host
from tests.ingress.charger.test_commands import account, command, fetched
from tests.live import eventually

ALARM = "FROM alarms WHERE site_id = {site:String} AND kind = {kind:String}"


async def register(live, section, entry):
    """Through the API, so that the running release writes the entry."""
    body = json.loads(entry.model_dump_json(exclude_unset=True))
    body |= {name: each.get_secret_value() for name, each in entry if isinstance(each, SecretStr)}
    answer = await live.api("PUT", f"/v1/registry/{section}/{entry.id}", body)
    assert answer == (200, {"change": "added"})


class Streak:
    """Six failing days, and three refuels of the seventh: too few to judge it by."""

    site = Station(id="20202020001", key="0123456789abcdef", day_closes_after_s=0)
    VERDICT = (
        "SELECT valid_refuels, streak_days, state FROM vapor_al_daily"
        " WHERE site_id = {site:String} AND day = {day:Date}"
    )

    async def begin(self, live, http):
        await register(live, "vapor", self.site)
        self.first = datetime.now(self.site.zone).replace(hour=0) - timedelta(days=7)
        for day in range(7):
            await self._refuel(live, http, day, range(7 if day < 6 else 3))
        await self._judged(live, 5, (7, 6, "prewarning"))

    async def go_on(self, live, http):
        await self._refuel(live, http, 6, range(3, 7))
        await self._judged(live, 6, (7, 7, "alarm"))

    async def _refuel(self, live, http, day, hours):
        times = (self.first + timedelta(days=day, hours=hour) for hour in hours)
        monitor = Monitor(http, live.endpoints["vapor"], self.site)
        assert await monitor.send("03", [refuel(at, "1", 0.8, 30) for at in times]) == "01"

    async def _judged(self, live, day, verdict):
        date = (self.first + timedelta(days=day)).date()
        await live.until(self.VERDICT, [verdict], site=self.site.id, day=date)


class Band(Streak):
    """Two failing days with their alarm. The band is then widened for the second."""

    site = Station(id="20202020002", key="0123456789abcdef", day_closes_after_s=0)
    OURS = f"WHERE site_id = '{site.id}'"

    async def begin(self, live, http):
        await register(live, "vapor", self.site)
        self.first = datetime.now(self.site.zone).replace(hour=0) - timedelta(days=7)
        for day in range(2):
            await self._refuel(live, http, day, range(5))
        await self._judged(live, 1, (5, 2, "prewarning"))
        (self.alarm,) = await live.until(f"SELECT alarm_id, revision FROM alarms {self.OURS}")

    async def go_on(self, live, http):
        await self._refuel(live, http, 2, range(1))
        await self._judged(live, 2, (1, 2, "not_judged"))
        assert await live.rows(f"SELECT alarm_id, revision FROM alarms {self.OURS}") == [self.alarm]
        authors = f"SELECT imported_by FROM site_history {self.OURS} ORDER BY imported_at"
        assert await live.rows(authors) == [("",)]
        since = (self.first + timedelta(days=1)).date()
        wider = {"key": "0123456789abcdef", "day_closes_after_s": 0, "al_low": 0.7}
        path = f"/v1/registry/vapor/{self.site.id}"
        assert (await live.api("PUT", path, wider | {"effective_from": str(since)}))[0] == 200
        await live.until(
            f"SELECT state, al_low FROM vapor_al_daily {self.OURS} ORDER BY day",
            [("prewarning", None), ("normal", 0.7), ("not_judged", 0.7)],
        )
        ended = f"SELECT alarm_id, clear_reason FROM alarms {self.OURS}"
        await live.until(ended, [(self.alarm[0], "back_to_normal")])
        await live.until(authors, [("",), ("api:tester",)])


class Latch:
    """Methane passed the power cut at 1.5%. The cut holds at 1.2%, and ends below 1.0%."""

    site = Mine(id="旧矿", user="old-mine", password="the-password-of-the-mine")

    async def begin(self, live, _):
        await register(live, "mine", self.site)
        self.first = datetime.now(self.site.zone) - timedelta(seconds=60)
        sensor = uploader.methane_sensor(self.site.id, (2, 1), "工作面")
        await self._upload(live, uploader.DEFINITIONS, sensor)
        await self._read(live, {0: 0.4, 20: 1.62})
        await self._is(live, [("critical", 0)])

    async def go_on(self, live, _):
        await self._read(live, {40: 1.2, 60: 0.6})
        changes = "SELECT value, latched FROM mine_state_changes WHERE site_id = {site:String}"
        since = f"{changes} AND value > 0.5 AND kind = 'analog' ORDER BY time"
        rows = await eventually(
            lambda: live.rows(since, site=self.site.id), lambda rows: rows and rows[-1][0] == 0.6
        )
        assert [value for value, latched in rows if not latched] == [0.6]
        await self._is(live, [("critical", 1)])

    async def _read(self, live, values):
        for second, value in values.items():
            at, state = self.first + timedelta(seconds=second), 3 if value >= 1 else 1
            row = uploader.analog(self.site.id, (2, 1), "工作面", value, state, at)
            await self._upload(live, uploader.ANALOG, row)

    async def _upload(self, live, name, row):
        pc = uploader.Uploader(live.endpoints["mine"], self.site)
        await pc.upload(name, uploader.file_of([row]))

    async def _is(self, live, alarms):
        sql = f"SELECT severity, cleared_at IS NOT NULL {ALARM}"
        await live.until(sql, alarms, site=self.site.id, kind="threshold")


class Charge:
    """A charge that is running, on an account of 50 yuan."""

    site, phone = Pile(id="2020000100000001", tariff="old"), "13920202020"

    async def begin(self, live, _):
        await register(live, "tariffs", Tariff(id="old", **TARIFF))
        await register(live, "charger", self.site)
        await account(live, self.phone, balance_fen=5000)
        self.pile = pile = pile_of(self.site)
        await pile.connect(live.endpoints["charger"])
        await eventually(lambda: pile.tariff)
        await fetched(live, self._account, lambda got: got.get("available_fen") == 5000)
        started = await command(live, pile, "start", key="order", account=self.phone)
        self.serial = started["result"]["serial"]
        await fetched(live, self._session, lambda got: got.get("began"))
        pile.disconnect()

    async def go_on(self, live, _):
        pile = self.pile
        await pile.connect(live.endpoints["charger"])
        retried = await command(live, pile, "start", key="order", account=self.phone)
        assert (retried["state"], retried["result"]["serial"]) == ("succeeded", self.serial)
        pile.charges[1].started_at -= 3_600_000
        pile.deliver((1000, 2000, 3000, 4000))
        assert (await command(live, pile, "stop", serial=self.serial))["state"] == "succeeded"
        session = await fetched(live, self._session, lambda got: got.get("bill"))
        # 1.20 + 2 × 1.00 + 3 × 0.70 + 4 × 0.35 yuan of energy, and 10 × 0.50 of service.
        assert (session["bill"]["total_fen"], session["bill"]["flags"]) == (1170, [])
        assert session["began"]
        await fetched(live, self._account, lambda got: got["available_fen"] == 5000 - 1170)
        pile.disconnect()

    @property
    def _account(self):
        return f"/v1/charger/accounts/{self.phone}"

    @property
    def _session(self):
        return f"/v1/charger/sessions/{self.serial}"


class Mains:
    """An FSU's alarm that has begun, and whose end must find it."""

    SQL = "SELECT dateDiff('second', began_at, ended_at) FROM fsu_alarms WHERE site_id = {s:String}"

    async def begin(self, live, http):
        self.site = site_of("202020200001", free_port(), files="off")
        await register(live, "fsu", self.site)
        self.unit = SimulatedUnit(http, live.endpoints["fsu"], self.site)
        self.began = self.unit.now() - timedelta(minutes=10)
        assert await self.unit.alarm(1, "BEGIN", self.began) == SUCCESS
        await live.until(self.SQL, [(None,)], s=self.site.id)

    async def go_on(self, live, _):
        assert await self.unit.alarm(1, "END", self.began + timedelta(seconds=300)) == SUCCESS
        await live.until(self.SQL, [(300,)], s=self.site.id)


class Turbidity:
    """Four minutes above 1 NTU, of the five that raise an alarm."""

    site = Project(id="old_plant", token="the-token-of-the-old-plant")

    async def begin(self, live, http):
        await register(live, "water", self.site)
        self.host, self.first = Host(http, live.endpoints["water"], self.site), int(time()) - 400
        await self.host.define()
        for second in (0, 120, 240):
            await self.host.report(self.first + second, {"plant.turb": 2.5})
        stored = "SELECT count() FROM water_readings WHERE site_id = {site:String}"
        await live.until(stored, [(3,)], site=self.site.id)
        assert await live.rows(f"SELECT 1 {ALARM}", site=self.site.id, kind="water_quality") == []

    async def go_on(self, live, _):
        await self.host.report(self.first + 360, {"plant.turb": 2.5})
        await live.until(f"SELECT count() {ALARM}", [(1,)], site=self.site.id, kind="water_quality")


SITES = Streak, Band, Latch, Charge, Mains, Turbidity
