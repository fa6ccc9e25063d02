"""The steps that each key has taken since its state was packed.

To copy a state before each step would cost more than most steps do. So a step that fails is undone
by loading the packed state, and doing the steps before it again, in silence.
"""

from typing import Any, Literal, NamedTuple

from runtime.timeline import Timeline

MAX_STEPS = 64
"""For one key; then its state is packed."""
MAX_BYTES = 24 << 20
"""For all keys."""
Kind = Literal["event", "wake", "rewind", "remove", "reset", "settings", "silence", "rules"]


class Entry(NamedTuple):
    """All that a step depends on, beside the key's state and the registry."""

    kind: Kind
    value: bytes
    """The encoded event, since a rule may change the record that it is given."""
    site: Any
    now: int
    uptime: int
    timeline: Timeline[Any] | None = None


class Journal:
    def __init__(self) -> None:
        self.entries: dict[str, list[Entry]] = {}
        self._bytes = 0

    def add(self, key: str, entry: Entry) -> list[str]:
        """Returns the keys that are due to be packed."""
        entries = self.entries.setdefault(key, [])
        entries.append(entry)
        self._bytes += len(entry.value)
        if self._bytes > MAX_BYTES:
            return list(self.entries)
        return [key] if len(entries) >= MAX_STEPS else []

    def pop(self, key: str) -> list[Entry]:
        entries = self.entries.pop(key, [])
        self._bytes -= sum([len(each.value) for each in entries])
        return entries
