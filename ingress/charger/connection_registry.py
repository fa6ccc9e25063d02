"""The connections of one node, and which of them owns each pile."""

import asyncio
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from ingress.charger.auth import Caller, Directory, concentrator_name, rules_of
from ingress.charger.connection import Connection
from ingress.node import Node
from runtime import metrics
from schemas.charger.site import Pile
from schemas.charger.tariff import Tariff, in_force
from schemas.events import RegistryEntry, SiteState

DIRECT = "connection"
"""In `site-state`, the name under which a pile's own latest connection is announced."""
MAX_STORING = 400
"""Connections whose frames are on their way to Kafka. When all piles speak at once, the rest
queue: taken together, they would keep the process from hearing Kafka's answer in time."""


class Owner(Protocol):
    """What the registry needs of a line."""

    connection: Connection
    caller: Caller | None

    @property
    def is_ready(self) -> bool: ...


L = TypeVar("L", bound=Owner)


class ConnectionRegistry(Generic[L]):
    def __init__(self, node: Node, max_connections: int) -> None:
        self.node, self.directory = node, Directory(node.registry)
        self.lines: set[L] = set()
        self.on_ready: list[Callable[[str], None]] = []
        """Called with each pile that can be sent commands from now on."""
        self.gate = asyncio.Semaphore(MAX_STORING)
        self._max_connections = max_connections
        self._owners: dict[str, tuple[L, SiteState]] = {}
        self._firsts: dict[str, tuple[L, str]] = {}
        """Concentrators and their addresses, by their first pile."""
        self._gauge = metrics.CONNECTIONS.labels(node.protocol.name)
        node.registry.listeners.append(self._registry_changed)

    def add(self, line: L) -> None:
        self.lines.add(line)
        self._gauge.set(len(self.lines))
        if len(self.lines) > self._max_connections:
            line.connection.close("too many connections")

    def remove(self, line: L) -> None:
        self.lines.discard(line)
        self._gauge.set(len(self.lines))
        if line.caller and self._owner_of(line.caller.name) is line:
            del self._owners[line.caller.name]
            if line.caller.concentrator:
                self._firsts.pop(line.caller.pile_id, None)

    def take_ownership(self, line: L, caller: Caller) -> SiteState:
        """Makes this line the caller's only one. The record tells the other nodes so."""
        if old := self._owner_of(caller.name):
            old.connection.close("the pile connected again")
        registry, name = self.node.registry, caller.name if caller.concentrator else DIRECT
        node_id = self.node.settings.node_id
        news = registry.state_record(self.node.protocol.name, caller.pile_id, name, node_id)
        self._owners[caller.name] = line, news
        if caller.concentrator:
            self._firsts[caller.pile_id] = line, caller.concentrator
        registry.apply(news)
        return news

    def holder(self, pile_id: str) -> L | None:
        """The line on which the pile can be sent something now."""
        line, pile = self._owner_of(pile_id), self.directory.pile(pile_id)
        if line is None and pile and pile.concentrator:
            line = self._owner_of(concentrator_name(pile.concentrator))
        return line if pile and line and line.is_ready else None

    def tariff_of(self, pile: Pile, at: int) -> Tariff | None:
        versions = self.node.registry.versions(Tariff, pile.tariff_at(at) or "")
        return in_force(versions, at, pile.zone)

    def _owner_of(self, name: str) -> L | None:
        return self._owners[name][0] if name in self._owners else None

    def _registry_changed(self, record: RegistryEntry | SiteState) -> None:
        if isinstance(record, SiteState):
            self._connected(record)
        elif record.section == self.node.protocol.name:
            self._review(record.id)

    def _connected(self, news: SiteState) -> None:
        if owner := self._owners.get(news.site_id if news.name == DIRECT else news.name):
            line, own = owner
            if (news.updated_at, news.value) > (own.updated_at, own.value):
                line.connection.close("the pile connected to another node")

    def _review(self, pile_id: str) -> None:
        pile = self.directory.pile(pile_id)
        if line := self._owner_of(pile_id):
            if pile is None:
                line.connection.close("the pile was removed from the registry")
            else:
                line.connection.link.rules = rules_of(pile)
                line.connection.flush()
        # A concentrator's frames that name no pile must not go on under one that has left it.
        if owner := self._firsts.get(pile_id):
            line, address = owner
            if pile is None or pile.concentrator != address:
                line.connection.close("the concentrator's first pile left it")
