"""A base station loses its mains, and then its link. Its files fill the gap."""

import tempfile
from datetime import timedelta
from pathlib import Path

import aiohttp

from fieldstream.demo.stage import Stage
from runtime.errors import UserError
from simulators.fsu import site_of
from simulators.fsu.host import free_port, sftp_service, web_service
from simulators.fsu.plant import MAINS, VOLTAGE
from simulators.fsu.unit import SUCCESS, SimulatedUnit

TITLE = "Telecom-site FSUs"
UNIT = "201701010001"
OURS = f"site_id = '{UNIT}'"
OFFLINE_AFTER_S = 6
VOLTS_LIVE, VOLTS_DARK, VOLTS_BACK = (53.5, 50.1), (49.2, 48.4, 47.6, 52.0), 53.4


async def play(stage: Stage) -> None:
    port, file_port = free_port(), free_port()
    settings = {"name": "莲花山 Lianhua Hill", "offline_after_s": OFFLINE_AFTER_S}
    site = site_of(UNIT, port, file_port=file_port, **settings)
    await stage.register(site)
    with tempfile.TemporaryDirectory(prefix="fieldstream-fsu-") as disk:
        async with aiohttp.ClientSession() as http:
            unit = SimulatedUnit(http, stage.endpoints["fsu"], site, Path(disk))
            async with (
                web_service([unit], "127.0.0.1", port),
                sftp_service([unit], "127.0.0.1", file_port),
            ):
                await _outage(stage, unit)
                await _aftermath(stage)


async def _outage(stage: Stage, unit: SimulatedUnit) -> None:
    """Nobody watches a demo for hours, so the unit's readings are dated 20 minutes apart."""
    last = unit.now() - timedelta(minutes=1)  # A poll's answer must not share its time.
    times = (last - timedelta(minutes=20 * n) for n in range(6, -1, -1))

    async def measure(volts: float, mains: str | None = None) -> None:
        at, points = next(times), unit.plant.points
        points[VOLTAGE].value = volts
        if mains:
            points[MAINS].value = int(mains == "BEGIN")
            await unit.alarm(1, mains, at)
        await unit.measure(at)

    if (result := await unit.login()) != SUCCESS:
        raise UserError(f"The FSU's login was answered {result}.")
    await stage.until(f"SELECT 1 FROM fsu_signals WHERE {OURS}")
    await measure(VOLTS_LIVE[0])
    await measure(VOLTS_LIVE[1], "BEGIN")
    unit.dark = True
    for volts in VOLTS_DARK:
        await measure(volts, "END" if volts == VOLTS_DARK[-1] else None)
    await stage.until(f"SELECT 1 FROM presence WHERE {OURS} AND state = 'offline'")
    unit.dark = False
    await unit.login()
    await measure(VOLTS_BACK)


async def _aftermath(stage: Stage) -> None:
    stage.say(
        "An FSU logged in, reported a mains failure, and went dark. After its offline time"
        f" ({OFFLINE_AFTER_S} s here, 360 s by default) it was offline, until it logged in again."
    )
    await stage.show(f"SELECT state, changed_at FROM presence WHERE {OURS} ORDER BY revision", 3)
    stage.say(
        "Its files were then fetched over SFTP. They fill the gap in the battery's voltage, with no"
        " reading twice, and hold the alarm's END, which was never sent."
    )
    await stage.show(
        f"SELECT time, value, via FROM fsu_readings\nWHERE {OURS} AND signal_id = '{VOLTAGE[1]}'"
        " AND via != 'answer' ORDER BY time",
        rows=len(VOLTS_LIVE + VOLTS_DARK) + 1,
    )
    await stage.show(
        "SELECT device_name, signal_name, began_at, ended_at\n"
        f"FROM fsu_alarms WHERE {OURS} AND ended_at IS NOT NULL"
    )
