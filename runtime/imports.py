"""Changing the registry: all of a change, or nothing."""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any, Literal

from aiokafka.errors import KafkaError
from pydantic import ValidationError

from runtime import kafka, rulebook
from runtime.bus import open_producer, send_batches
from runtime.clock import now_ms
from runtime.errors import UnavailableError, UserError, explain
from runtime.registry import SECTION_OF, Registry, secrets_of, settings_of
from runtime.registry_log import removal
from runtime.seal import is_sealed
from runtime.settings import Settings
from runtime.versions import Reach, with_version
from schemas.catalogue import IMPORTED, PROTOCOLS, SECTIONS, SITES
from schemas.channels import Channel
from schemas.events import RegistryEntry
from schemas.handling import OWN
from schemas.routes import AlarmRoute
from schemas.rules import MAX_RULES, Rule
from schemas.serde import encode
from schemas.site import Entry, Site
from schemas.text import shown


@dataclass(frozen=True)
class Change:
    record: RegistryEntry
    kind: Literal["added", "changed", "removed"]
    fields: tuple[str, ...] = ()
    reach: Reach | None = None
    dropped: tuple[str, ...] = ()
    """The settings that it had, and that the import leaves out."""
    left_routes: tuple[str, ...] = ()
    """The routes that covered the site by labels that it no longer has."""


def section_named(name: str) -> str:
    if name not in IMPORTED:
        raise UserError(f"{shown(name)} is not in the registry; expected {', '.join(IMPORTED)}.")
    return name


def changes_of(
    registry: Registry, entries: Iterable[Entry], by: str = "", now: int | None = None
) -> list[Change]:
    """What importing the entries would change. Entries that they do not name stay."""
    changes, now, entries = [], now or now_ms(), list(entries)
    _check_routes(registry, entries)
    _count_rules(registry, entries)
    routes = {e.id: e for e in (*registry.all(AlarmRoute), *entries) if isinstance(e, AlarmRoute)}
    for entry in entries:
        try:
            change = _change(registry, entry, by, now)
            if change and "labels" in change.fields and isinstance(entry, Site):
                change = replace(change, left_routes=_left(registry, entry, routes.values()))
            changes.append(change)
        except ValueError as error:
            cause = explain(error) if isinstance(error, ValidationError) else error
            raise UserError(f"{SECTION_OF[type(entry)]} {entry.id!r}: {cause}") from None
    return [each for each in changes if each]


def _left(registry: Registry, site: Site, routes: Iterable[AlarmRoute]) -> tuple[str, ...]:
    before, named = registry.get(type(site), site.id), (SECTION_OF[type(site)], site.id)
    had = (each for each in routes if before and each.covers_site(*named, before.labels))
    return tuple(sorted(each.id for each in had if not each.covers_site(*named, site.labels)))


def _check_routes(registry: Registry, entries: list[Entry]) -> None:
    channels = {each.id for each in entries if isinstance(each, Channel)}
    channels |= {name for name, each in registry.records["channels"].items() if not each.removed}
    for route in (each for each in entries if isinstance(each, AlarmRoute)):
        for name in (*route.to, *route.escalate_to):
            if name not in channels:
                raise UserError(
                    f"routes {route.id!r}: {shown(name)} is not a channel;"
                    " add it under channels, in this import or before it."
                )
        for name in route.protocol:
            if name not in (known := (*PROTOCOLS, OWN)):
                raise UserError(
                    f"routes {route.id!r}: {shown(name)} is not a protocol;"
                    f" expected {', '.join(known)}."
                )


def _count_rules(registry: Registry, entries: list[Entry]) -> None:
    if given := {each.id for each in entries if isinstance(each, Rule)}:
        count = len(given | {each.id for each in registry.all(Rule)})
        if count > MAX_RULES:
            raise UserError(f"There would be {count} rules, and the limit is {MAX_RULES}.")


def routes_to(registry: Registry, channel: str) -> list[str]:
    """Read without their secrets, so that it works when the seal key is lost too."""
    found = []
    for record in registry.records["routes"].values():
        given = {} if record.removed else settings_of(record)
        named = given.get("to"), given.get("escalate_to")
        if any(isinstance(each, list) and channel in each for each in named):
            found.append(record.id)
    return sorted(found)


def _change(registry: Registry, entry: Entry, by: str, now: int) -> Change | None:
    if type(entry).succeeding is not Entry.succeeding:  # Else its section need not be parsed.
        earlier = [e for e, removed in registry.versions(type(entry), entry.id) if not removed]
        entry = entry.succeeding(earlier, datetime.fromtimestamp(now / 1000, UTC))
    record, reach = registry.record_of(entry, now), None
    before = registry.records[record.section].get(record.id)
    registry.get(type(entry), record.id)  # Reading it is how a fault in it is found.
    if isinstance(entry, Site):
        record, reach = with_version(
            record, before if _has_past(registry, before) else None, entry, by
        )
        if before and (
            reach is None or reach.until
        ):  # Undated settings must fit the last version too.
            type(entry).model_validate(settings_of(record) | secrets_of(entry))
    elif isinstance(entry, Rule):
        rulebook.check(entry)
        record = rulebook.with_history(record, before, by)
    if before is None or before.removed:
        return Change(record, "added", reach=reach)
    old, new = settings_of(before), settings_of(record)
    fields = [name for name in old | new if old.get(name) != new.get(name)]
    if reach:
        fields += [name for name in reach.settings or ["effective_from"] if name not in fields]
    if record.secrets_changed_at != before.secrets_changed_at:
        fields.append("secrets")
    if fields or (record.section, record.id) in registry.faults:
        return Change(
            record, "changed", tuple(fields), reach, tuple(e for e in old if e not in new)
        )
    return None


def _has_past(registry: Registry, record: RegistryEntry | None) -> bool:
    """Settings that cannot be read are no version: an import is how such an entry is mended."""
    if record is None:
        return False
    model = SECTIONS[record.section]
    if registry.get(model, record.id, removed=True):
        return True
    # Only its secrets may be lost, with their key.
    return is_sealed(record.secrets) and not registry.seal.opens(record.secrets)


def removal_of(registry: Registry, section: str, entry_id: str) -> Change:
    before = registry.records[section].get(entry_id)
    if (before is None or before.removed) and (section, entry_id) not in registry.faults:
        raise UserError(f"The registry has no {entry_id!r} under {section}.")
    if section == "channels" and (routes := routes_to(registry, entry_id)):
        raise UserError(
            f"The channel {entry_id!r} is in use: first change or remove the routes"
            f" {', '.join(routes)}."
        )
    return Change(removal((section, entry_id), now_ms(), before), "removed")


@asynccontextmanager
async def importing(settings: Settings, registry: Registry) -> AsyncIterator[list[Change]]:
    """Writes the changes that are put in the list, in one transaction.

    All imports share a transactional id, so of two at once only the later succeeds, and it sees
    all that was committed before it.
    """
    producer = await open_producer(settings, transactional_id=settings.named("sites"))
    try:
        await registry.synced()
        changes: list[Change] = []
        yield changes
        if changes:
            await _commit(producer, settings.named(SITES.name), changes, registry)
    except KafkaError as error:
        registry.written.clear()
        raise UnavailableError(
            f"The import was not confirmed ({type(error).__name__}); run it again."
        ) from None
    finally:
        await kafka.close(producer)
    # Kafka answers a commit before readers can see it, and a site may call the moment we return.
    for record in (each.record for each in changes):
        records = registry.records[record.section]
        while record.id not in records or records[record.id].updated_at < record.updated_at:
            await asyncio.sleep(0.005)


async def _commit(producer: Any, topic: str, changes: list[Change], registry: Registry) -> None:
    count = len(await producer.partitions_for(topic))
    batches: dict[tuple[str, int], list[Any]] = defaultdict(list)
    for change in changes:
        key, value = SITES.key_of(change.record), encode(change.record)
        batches[topic, kafka.partition_of(key, count)].append((key, value))
        registry.written[value] = change.record
    async with producer.transaction():
        await send_batches(producer, batches)
