"""The FSU ingress, with SEND_DATA of one signal and of twenty."""

from datetime import timedelta
from pathlib import Path

import aiohttp

from benchmarks.http_ingress import contest
from benchmarks.http_load import request
from simulators.fsu import site_of
from simulators.fsu.plant import AI, BATTERY, Point
from simulators.fsu.unit import SimulatedUnit

SUCCESS = [b"<Result>1</Result>"]


def requests_of(units: list[SimulatedUnit], signals: int) -> list[bytes]:
    made, cells = [], [(BATTERY, "007303", n) for n in range(1, signals + 1)]
    for n in range(1000):
        unit = units[n % len(units)]
        unit.plant.points = {each: Point("", AI, (2200 + n + each[2]) / 1000) for each in cells}
        values = unit.values(unit.now() - timedelta(seconds=n))
        made.append(request("/v1/services/newLSCService", *unit.request("SEND_DATA", values)))
    return made


async def run(folder: Path) -> None:
    sites = [site_of(f"9990{n:08}", 0, url=None) for n in range(200)]
    async with contest(folder, "fsu", sites) as running, aiohttp.ClientSession() as http:
        units = [SimulatedUnit(http, running.url, each) for each in sites]
        for unit in units:
            assert await unit.login() == "1"
        for signals in (1, 20):
            print(f"Signals in a message: {signals}")
            await running.run(requests_of(units, signals), SUCCESS)
