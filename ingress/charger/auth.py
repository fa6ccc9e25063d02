"""Who is at the other end of a connection, and for which piles it may speak."""

from collections.abc import Iterator
from dataclasses import dataclass

from ingress.charger.codec import Identity
from ingress.charger.fields import Dialect
from ingress.charger.link import Rules
from runtime.grouping import Grouping
from runtime.registry import Registry
from schemas.charger.site import Pile


@dataclass(frozen=True, slots=True)
class Caller:
    pile_id: str
    """For a concentrator, the lowest id among its piles: it takes the frames that name none."""
    reversed_bcd: bool
    concentrator: str | None = None

    @property
    def name(self) -> str:
        """A new connection replaces the one of the same name."""
        return concentrator_name(self.concentrator) if self.concentrator else self.pile_id


def concentrator_name(address: str) -> str:
    return f"concentrator {address}"


def readings(data: bytes) -> Iterator[tuple[str, bool]]:
    """BCD bytes in each order, the vendor's first."""
    yield data[::-1].hex(), True
    yield data.hex(), False


def writes_so(pile: Pile, reversed_bcd: bool) -> bool:
    return pile.bcd_order in ("auto", "reversed" if reversed_bcd else "reading")


def dialect_of(pile: Pile, reversed_bcd: bool) -> Dialect:
    """The pile's setting, else the order in which it identified itself."""
    return Dialect.of(pile, reversed_bcd if writes_so(pile, reversed_bcd) else not reversed_bcd)


def rules_of(pile: Pile) -> Rules:
    return Rules(
        k=pile.k,
        w=pile.w,
        t1=pile.t1_s,
        t2=pile.t2_s,
        t3=pile.t3_s,
        heartbeat=pile.heartbeat_s,
        strict=pile.strict_sequence,
    )


def given_id(identity: Identity) -> str:
    """What to show of a stranger. By 2.4.1, digit 7 is 0 or 1, and a small number ends the id."""
    if identity.is_concentrator:
        return concentrator_name(identity.station[::-1].hex())
    found = [digits for digits, _ in readings(identity.pile)]
    return max(found, key=lambda digits: (digits[6] in "01", digits[9:12].count("0")))


class Directory:
    """The registry's piles, by id and by concentrator."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._members = Grouping(registry, Pile, lambda e: [e.concentrator] * bool(e.concentrator))

    def pile(self, pile_id: str) -> Pile | None:
        return self._registry.get(Pile, pile_id)

    def members(self, address: str) -> list[Pile]:
        return [pile for _, pile in sorted(self._members.of(address).items())]

    def caller(self, identity: Identity) -> Caller | None:
        if identity.is_concentrator:
            for address, reversed_bcd in readings(identity.station):
                members = self.members(address)
                if members and writes_so(members[0], reversed_bcd):
                    return Caller(members[0].id, reversed_bcd, address)
            return None
        for pile_id, reversed_bcd in readings(identity.pile):
            if self.pile(pile_id):
                return Caller(pile_id, reversed_bcd)
        return None

    def speaker(self, caller: Caller, named: bytes | None) -> tuple[Pile | None, bool]:
        """The pile that a frame is stored under, and its byte order.

        A record that names a pile which is not the caller's stays with the caller, as a reject.
        """
        if caller.concentrator and named:
            for pile_id, reversed_bcd in readings(named):
                pile = self.pile(pile_id)
                if pile and pile.concentrator == caller.concentrator:
                    return pile, reversed_bcd
        return self._registry.get(Pile, caller.pile_id, removed=True), caller.reversed_bcd
