"""The vapour ingress, with one refuel in each message."""

from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.http_ingress import contest
from benchmarks.http_load import request
from schemas.vapor.site import Station
from simulators.vapor import entries, monitor

SUCCESS = [b"Result>01<", b"Result>1"]


def requests_of(stations: list[Station], count: int, rows: int = 1) -> list[bytes]:
    start, made = datetime.now(stations[0].zone) - timedelta(hours=6), []
    for n in range(count):
        times = (start + timedelta(seconds=n // len(stations) * rows + r) for r in range(rows))
        refuels = [monitor.refuel(at, str(n % 8 + 1), 1 + n % 20 / 100, 35) for at in times]
        made.append(request("/", monitor.request(stations[n % len(stations)], "03", refuels)))
    return made


async def run(folder: Path) -> None:
    stations = [each for each in entries(200) if isinstance(each, Station)]
    requests = requests_of(stations, 1000)
    async with contest(folder, "vapor", stations) as running:
        await running.run(requests, SUCCESS)
