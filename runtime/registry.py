"""The registry as a node sees it: the imported entries, and what the pipeline has learned."""

import heapq
import json
from collections import defaultdict
from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from contextlib import asynccontextmanager
from typing import Any, TypeVar

from pydantic import SecretStr, ValidationError

from runtime.clock import now_ms
from runtime.errors import SettingsError, explain
from runtime.logs import log
from runtime.reader import Follower, following
from runtime.registry_log import Key, Precedence, key_of, removal, with_sound_times
from runtime.seal import Seal, is_sealed, new_key
from runtime.settings import Settings
from runtime.timeline import Timeline
from schemas.catalogue import SECTIONS, SITE_STATE, SITES
from schemas.discovery import Lazy
from schemas.events import RegistryEntry, SiteState, SiteVersion
from schemas.record import Record
from schemas.serde import UndecodableError, decode
from schemas.site import Entry, Site
from schemas.text import shown

E = TypeVar("E", bound=Entry)
S = TypeVar("S", bound=Site)
SECTION_OF = Lazy(lambda: {model: section for section, model in SECTIONS.items()})
MAX_RETIRED = 20
KEY_SAMPLE = 100


class Registry:
    def __init__(self, seal: Seal, sections: Iterable[str] | None = None) -> None:
        self.seal = seal
        self.version = 0
        self.records: dict[str, dict[str, RegistryEntry]] = defaultdict(dict)
        self.states: dict[tuple[str, str, str], SiteState] = {}
        self.listeners: list[Callable[[RegistryEntry | SiteState], None]] = []
        """Called after each change."""
        self.faults: dict[Key, str] = {}
        """What is wrong with entries, as far as they were read; `examine` reads them all."""
        self.written: dict[bytes, RegistryEntry] = {}
        """What this process has just imported, by its message, so that it is not decoded again."""
        self._precedence = Precedence(self.records)
        self._sections = set(SECTIONS if sections is None else sections)
        self._parsed: dict[tuple[str, str], Any] = {}
        self._timelines: dict[Key, Timeline[Any]] = {}
        self._versions: dict[str, dict[str, list[tuple[Any, int | None]]]] = {}
        self._opened: dict[tuple[str, str, str], str | None] = {}
        self._follower: Follower | None = None

    @classmethod
    def of(cls, *entries: Entry) -> "Registry":
        """A registry in memory, for decoding offline and for tests."""
        registry = cls(Seal(new_key()))
        for entry in entries:
            registry.apply(registry.record_of(entry))
        return registry

    async def synced(self) -> None:
        if self._follower:
            await self._follower.synced()

    def get(self, model: type[E], entry_id: str, *, removed: bool = False) -> E | None:
        """An entry, such as `get(Station, "101")`; a removed one only if asked for."""
        section = SECTION_OF[model]
        record = self.records[section].get(entry_id)
        if record is None or (record.removed and not removed):
            return None
        if (section, entry_id) not in self._parsed:
            self._parsed[section, entry_id] = self._parse(record)
        entry: E | None = self._parsed[section, entry_id]
        return entry

    def timeline(self, model: type[S], site_id: str) -> Timeline[S] | None:
        """A site's settings through time, also if it is removed."""
        key = SECTION_OF[model], site_id
        if key not in self._timelines and (site := self.get(model, site_id, removed=True)):
            self._timelines[key] = Timeline(site, self.records[key[0]][site_id].versions)
        return self._timelines.get(key)

    def all(self, model: type[E]) -> Iterator[E]:
        found = (self.get(model, each) for each in list(self.records[SECTION_OF[model]]))
        return (each for each in found if each)

    def versions(self, model: type[E], entry_id: str) -> list[tuple[E, int | None]]:
        """The entries that share an id, removed ones too, each with the time of its removal."""
        section = SECTION_OF[model]
        if section not in self._versions:
            self._versions[section] = defaultdict(list)
            for record in self.records[section].values():
                if entry := self.get(model, record.id, removed=True):
                    removed_at = record.updated_at if record.removed else None
                    self._versions[section][entry.id].append((entry, removed_at))
        return self._versions[section].get(entry_id, [])

    def retired(self, entry: Entry, field: str) -> list[str]:
        """The earlier imported values of a secret, the latest first."""
        record = self.records[SECTION_OF[type(entry)]][entry.registry_id]
        return [each[field] for each in self._secrets(record)[1:] if field in each]

    def saved_state(
        self, protocol: str, site_id: str, name: str, *, stale: bool = False
    ) -> str | None:
        """What was learned since an import last changed the site's secrets; `stale` is any."""
        key = protocol, site_id, name
        state, record = self.states.get(key), self.records[protocol].get(site_id)
        if state is None or record is None:
            return None
        if state.secrets_changed_at != record.secrets_changed_at and not stale:
            return None
        if key not in self._opened:
            try:
                self._opened[key] = self.seal.open(state.value)
            except SettingsError as error:
                log.error("unusable site state", key="/".join(key), error=str(error))
                self._opened[key] = None
        return self._opened[key]

    def state_record(self, protocol: str, site_id: str, name: str, value: str) -> SiteState:
        """A record for `site-state`. Once Kafka has it, `apply` makes it hold here at once."""
        before = self.states.get((protocol, site_id, name))
        return SiteState(
            protocol=protocol,
            site_id=site_id,
            name=name,
            value=self.seal.close(value),
            secrets_changed_at=self.records[protocol][site_id].secrets_changed_at,
            updated_at=max(now_ms(), before.updated_at + 1 if before else 0),
        )

    def record_of(self, entry: Entry, now: int | None = None) -> RegistryEntry:
        """An entry as a record for `sites`. An import adds a site's versions to it."""
        section = SECTION_OF[type(entry)]
        before = self.records[section].get(entry.registry_id)
        try:
            history = self._secrets(before) if before else []
        except (SettingsError, ValueError):  # An import is how such an entry is mended.
            history = []
        secrets = secrets_of(entry)
        changed = history[:1] != [secrets]
        history = [secrets, *history][: MAX_RETIRED + 1] if changed else history
        now = max(now or now_ms(), before.updated_at + 1 if before else 0)
        unsaved = {*secrets, "effective_from"} if isinstance(entry, Site) else set(secrets)
        return RegistryEntry(
            section=section,
            id=entry.registry_id,
            name=entry.name,
            settings=entry.model_dump_json(exclude_unset=True, exclude=unsaved),
            secrets=self.seal.close(json.dumps(history)),
            secrets_changed_at=before.secrets_changed_at if before and not changed else now,
            updated_at=now,
            removed=False,
        )

    def examine(self) -> dict[Key, str]:
        for model in SECTIONS.values():
            list(self.all(model))
        return self.faults

    def take(self, message: Any) -> None:
        """A Kafka message of `sites` or `site-state`. A bad one harms only the entry it names.

        After one that is no entry, or has secrets in clear, the entry before it holds until Kafka
        compacts the topic.
        """
        if message.topic.rpartition(".")[2] == SITES.name:
            self._take_entry(message)
        elif message.value is not None:
            self.apply(decode(message.value))
        else:
            protocol, rest = key_of(message)
            site_id, _, name = rest.partition("/")
            self.states.pop((protocol, site_id, name), None)
            self.version += 1

    def _take_entry(self, message: Any) -> None:
        key, at = key_of(message), message.timestamp
        try:
            given: Record | None = self.written.pop(message.value, None)
            if not (given or message.value is None):
                given = decode(message.value)
            if not isinstance(given, RegistryEntry | None):
                raise UndecodableError(f"it is a {type(given).__name__}")
        except UndecodableError as error:
            if key[0] in self._sections and self._precedence.admits(key, message.partition, at):
                self._fault(key, f"Its last message is no entry: {error}.")
            return
        record = with_sound_times(given, at) if given else None
        if record:
            key, at = (record.section, record.id), record.updated_at
        if not (key[0] in self._sections and self._precedence.admits(key, message.partition, at)):
            return
        before = self.records[key[0]].get(key[1])
        if record and is_sealed(record.secrets):
            self.apply(record)
            if record is not given and not record.removed:
                self._fault(key, "Its times are not in milliseconds.")
        elif record is None or record.removed:
            self.apply(removal(key, at, before))
        else:
            self._fault(key, "A secret is not sealed.")

    def _fault(self, key: Key, cause: str) -> None:
        if self.faults.get(key) != cause:
            log.error("unusable registry entry", section=key[0], id=key[1][:200], error=cause)
        self.faults[key] = cause

    def apply(self, record: Record) -> None:
        if isinstance(record, RegistryEntry) and record.section in self._sections:
            self.records[record.section][record.id] = record
            self._parsed.pop((record.section, record.id), None)
            self._timelines.pop((record.section, record.id), None)
            self.faults.pop((record.section, record.id), None)
            self._versions.pop(record.section, None)
        elif isinstance(record, SiteState) and record.protocol in self._sections:
            key = record.protocol, record.site_id, record.name
            if key in self.states and self.states[key].updated_at > record.updated_at:
                return
            self.states[key] = record
            self._opened.pop(key, None)
        else:
            return
        self.version += 1
        for listener in self.listeners:
            listener(record)

    def _secrets(self, record: RegistryEntry) -> list[dict[str, str]]:
        history: list[dict[str, str]] = json.loads(self.seal.open(record.secrets))
        if not (isinstance(history, list) and {type(each) for each in history} == {dict}):
            raise ValueError("its secrets are not a list of JSON objects")
        return history

    def _parse(self, record: RegistryEntry) -> Entry | None:
        model = SECTIONS[record.section]
        try:
            given = json.loads(record.settings) | self._secrets(record)[0]
            # During an upgrade, a newer release may have imported a setting that we do not know.
            known = {name: value for name, value in given.items() if name in model.model_fields}
            entry = model.model_validate(known)
            if entry.registry_id == record.id:
                if isinstance(entry, Site) and record.versions[1:]:
                    self._timelines[record.section, record.id] = Timeline(entry, record.versions)
                return entry
            cause = f"Its settings have the id {shown(entry.registry_id)}."
        except ValidationError as error:
            cause = f"{explain(error)}."
        except SettingsError as error:
            cause = str(error)
        except (ValueError, TypeError, RecursionError):
            cause = "Its settings or its secrets are not the JSON that an import writes."
        if not record.removed:
            self._fault((record.section, record.id), cause)
        return None

    def check_key(self) -> None:
        """A wrong seal key must stop the start, not turn every site away. One entry must not."""
        records = (each for section in self.records.values() for each in section.values())
        present = (each for each in records if not each.removed)
        newest = heapq.nlargest(KEY_SAMPLE, present, key=lambda each: each.updated_at)
        shut = [each for each in newest if not self.seal.opens(each.secrets)]
        if 2 * len(shut) > len(newest):
            raise SettingsError(
                "A secret was sealed with a key that FIELDSTREAM_SEAL_KEYS does not hold:"
                f" {len(shut)} of the {len(newest)} newest entries were, such as"
                f" {shut[0].section} {shown(shut[0].id)}. Add that key, or remove those entries."
            )


def settings_of(record: RegistryEntry | SiteVersion) -> dict[str, Any]:
    """To show or compare. Of an entry whose settings are not a JSON object, only the id."""
    try:
        given = json.loads(record.settings)
    except (ValueError, RecursionError):
        given = None
    return given if isinstance(given, dict) else {"id": getattr(record, "id", "")}


def secrets_of(entry: Entry) -> dict[str, str]:
    fields = vars(entry).items()
    return {name: each.get_secret_value() for name, each in fields if isinstance(each, SecretStr)}


@asynccontextmanager
async def open_registry(
    settings: Settings,
    sections: Iterable[str] | None = None,
    *,
    site_state: bool = True,
    check_key: bool = True,
) -> AsyncIterator[Registry]:
    """Enters once the registry has been read to its end, and follows it from then on."""
    registry = Registry(Seal.of(settings), sections)
    topics = (SITES, SITE_STATE) if site_state else (SITES,)
    async with following(settings, topics, registry.apply, take=registry.take) as follower:
        registry._follower = follower
        if check_key:
            registry.check_key()
        yield registry
