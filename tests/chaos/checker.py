"""Compares the devices' ledgers with ClickHouse and the topics. It knows none of the rules."""

from collections import Counter
from typing import NamedTuple

from runtime.clock import now_ms
from runtime.lag import open_offsets
from runtime.reader import open_consumer, partitions_of, read_until
from schemas.catalogue import ALARMS, COMMAND_STATUS, PROTOCOLS
from schemas.events import Tick
from schemas.record import Event
from schemas.serde import decode, encode

ENDS = ("succeeded", "failed", "expired", "unknown")


class Breach(NamedTuple):
    what: str
    protocol: str
    detail: str


class Recent:
    """A stack whose topics are read only from some offsets on: earlier seeds have filled them."""

    def __init__(self, live, starts):
        self.rows, self._settings, self._starts = live.rows, live.settings, starts

    @classmethod
    async def from_now(cls, live):
        large = [
            each for protocol in PROTOCOLS.values() for each in (protocol.raw, protocol.decoded)
        ]
        async with open_offsets(live.settings) as offsets:
            return cls(live, await offsets.ends(large))

    async def events(self, topic, site_id=None):
        places, found = await partitions_of(self._settings, [topic]), []
        async with open_consumer(self._settings, places, fetch_max_wait_ms=20) as consumer:
            for place in self._starts.keys() & set(places):
                consumer.seek(place, self._starts[place])
            for place, end in (await consumer.end_offsets(places)).items():
                async for messages in read_until(consumer, place, end):
                    found += [
                        decode(each.value)
                        for each in messages
                        if each.value and (site_id or "").encode() in each.value
                    ]
        return [each for each in found if site_id in (None, getattr(each, "site_id", None))]


async def check_site(live, site, twin, ledger):
    """`ledger` has the rows that `site` was told are stored. `twin` sent the same in calm."""
    found = []

    def breach(what, detail):
        if detail:
            found.append(Breach(what, site.PROTOCOL, f"{site.id}: {str(detail)[:600]}"))

    stored, acknowledged = Counter(await live.rows(site.ROWS, site=site.id)), Counter(ledger)
    breach("lost", acknowledged - stored)
    breach("counted twice", stored - acknowledged)
    for sql in site.DERIVED:
        ours, calm = [
            Counter(map(repr, await live.rows(sql, site=each.id))) for each in (site, twin)
        ]
        breach("differs from a calm run", (ours - calm) + (calm - ours))

    protocol, here = PROTOCOLS[site.PROTOCOL], "WHERE site_id = {site:String}"
    raws = {each.raw_id: each for each in await live.events(protocol.raw, site.id)}
    decoded = {each.raw_id for each in await live.events(protocol.decoded, site.id)}
    tabled = dict(
        await live.rows(f"SELECT raw_id, rows_rejected FROM raw_messages {here}", site=site.id)
    )
    rejects = await live.rows(
        f"SELECT raw_id, rows, cause, excerpt FROM rejects {here}", site=site.id
    )
    breach("lost", raws.keys() - tabled.keys())
    breach("lost", "nothing is on the topics" * (not raws.keys() & decoded))
    failed = f"SELECT detail FROM rejects {here} AND cause = 'rule_failed'"
    breach(
        "unaccounted", await live.rows(f"{failed} AND detail NOT LIKE '%on purpose%'", site=site.id)
    )
    shown = len({excerpt for _, _, cause, excerpt in rejects if cause == "missing_field"})
    breach("unaccounted", f"{shown} of {site.bad_rows} bad rows" * (shown != site.bad_rows))

    for topic in (ALARMS, *protocol.derived):
        versions = {}
        for event in await live.events(topic, site.id):
            if isinstance(event, Event):
                versions.setdefault(event.event_id, set()).add(encode(event))
        breach("redone differently", [name for name, each in versions.items() if len(each) > 1])
    return found


async def check_starts(live, starts):
    overdue = "SELECT command_id FROM commands WHERE ended_at IS NULL AND expires_at < now() - 30"
    found = [Breach("never ended", "any", each) for (each,) in await live.rows(overdue)]
    states = dict(await live.rows("SELECT command_id, state FROM commands"))
    ended = {each.command_id for each in await live.events(COMMAND_STATUS) if each.state in ENDS}
    for command_id, account in starts.submitted.items():
        state, heard = states.get(command_id), starts.heard[account]
        for what, holds in {
            "never ended": state not in ENDS or command_id not in ended,
            "started twice": heard > 1,
            "ended wrongly": (state == "expired" and heard) or (state == "succeeded" and not heard),
        }.items():
            found += [Breach(what, "charger", f"{command_id}: {state}, heard {heard}")] * bool(
                holds
            )
    return found


async def check_time(live, began):
    """No wrong clock has dated an arrival or a tick, and nothing was missed or set aside."""
    found, first = [], (await live.rows("SELECT min(updated_at) FROM sites"))[0][0]
    earliest = min(began, int(first.timestamp() * 1000)) - 600_000
    for name, protocol in PROTOCOLS.items():
        events = await live.events(protocol.decoded)
        span = range(earliest, now_ms() + 60_000)
        times = (each.at if isinstance(each, Tick) else each.received_at for each in events)
        if wrong := [at for at in times if at not in span]:
            found.append(Breach("wrongly dated", name, str(wrong[:5])))
    missed = "SELECT protocol, detail FROM incidents WHERE kind IN ('gap', 'set_aside')"
    return found + [Breach("missed", *each) for each in await live.rows(missed)]
