"""Entries by something other than their id, kept up one entry at a time as the registry changes."""

from collections.abc import Callable, Collection, Hashable
from typing import Generic, TypeVar

from runtime.registry import SECTION_OF, Registry
from schemas.events import RegistryEntry
from schemas.site import Entry

E = TypeVar("E", bound=Entry)


class Grouping(Generic[E]):
    def __init__(
        self, registry: Registry, model: type[E], keys_of: Callable[[E], Collection[Hashable]]
    ) -> None:
        self._registry, self._model, self._keys_of = registry, model, keys_of
        self._groups: dict[Hashable, dict[str, E]] = {}
        self._keys: dict[str, Collection[Hashable]] = {}
        for each in list(registry.records[SECTION_OF[model]]):
            self._file(each)
        registry.listeners.insert(0, self._changed)  # Other listeners may ask it.

    def of(self, key: Hashable) -> dict[str, E]:
        """By their ids."""
        return self._groups.get(key, {})

    def _changed(self, record: object) -> None:
        if isinstance(record, RegistryEntry) and record.section == SECTION_OF[self._model]:
            self._file(record.id)

    def _file(self, entry_id: str) -> None:
        for key in self._keys.pop(entry_id, ()):
            del self._groups[key][entry_id]
            if not self._groups[key]:
                del self._groups[key]
        if (entry := self._registry.get(self._model, entry_id)) and (keys := self._keys_of(entry)):
            self._keys[entry_id] = keys
            for key in keys:
                self._groups.setdefault(key, {})[entry_id] = entry
