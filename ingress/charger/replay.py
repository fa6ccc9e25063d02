"""Decoding with no connection: a stored raw message for a replay, or a captured one."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from ingress.arrival import Arrival, Decoded
from ingress.charger import asdu, codec, frames, layouts, reading
from ingress.charger.auth import Directory, dialect_of, given_id, readings
from ingress.charger.codec import Identity
from ingress.charger.frames import UnreadableError
from runtime.registry import Registry
from schemas.charger.site import Pile
from schemas.text import text_of
from schemas.words import Phrase, phrase_of

ANY_PILE = "0000001000000001"


def redecode(arrival: Arrival, registry: Registry) -> Decoded:
    """The arrival comes with its raw event's `site_id`, `auth` and `context`."""
    frame, context = arrival.payload, arrival.context
    if reading.BROKEN in context:
        cause, _, detail = context[reading.BROKEN].partition(": ")
        return reading.broken(arrival, cause, detail)
    if arrival.auth == "unknown_site":
        return _read_stranger(arrival, registry)
    verified = arrival.auth == "ok"
    pile = registry.get(Pile, arrival.site_id, removed=verified)
    if pile is None:
        return reading.unknown(arrival)
    dialect = dialect_of(pile, context.get(reading.ORDER) != "reading")
    if verified:
        # It passed under the key of its day, or when there was none.
        message, dialect = reading.message_of(frame), replace(dialect, key=None)
        is_record = message and frames.is_i_frame(frame) and message.type_id == layouts.BUSINESS
        if is_record and reading.SIGNED in context:
            frame = frame[: -asdu.SIGNATURE_BYTES]
    arrival.auth = "ok"
    return reading.read(arrival, dialect, frame)


_directory_of = lru_cache(maxsize=1)(Directory)


def _read_stranger(arrival: Arrival, registry: Registry) -> Decoded:
    """Its caller may have been registered since."""
    frame, directory = arrival.payload, _directory_of(registry)
    identification = bytes.fromhex(arrival.context.get(reading.CALLER, ""))
    caller = directory.caller(codec.identity_of(identification)) if identification else None
    pile, reversed_bcd = directory.speaker(caller, _named(frame)) if caller else (None, True)
    if caller is None or pile is None:
        return reading.unknown(arrival)
    dialect = dialect_of(pile, reversed_bcd)
    arrival.site_id, arrival.auth = pile.id, "ok"
    arrival.context = reading.context_of(dialect, caller.name)
    return reading.read(arrival, dialect, frame)


def explain(arrival: Arrival, registry: Registry, given: Mapping[str, str]) -> Decoded:
    """For `fieldstream decode`: frames as bytes or in hex. `given` has the pile's settings."""
    with suppress(ValueError):
        arrival.payload = bytes.fromhex(re.sub(r"0[xX]|[\s,:-]", "", text_of(arrival.payload)))
    splitter, decoded = frames.Splitter(), Decoded()
    splitter.feed(arrival.payload)
    pile, reversed_bcd = _guess(None, registry, given)
    try:
        while frame := splitter.next():
            if not (frames.is_i_frame(frame) or frame.startswith(frames.IDENTIFICATION)):
                continue
            if named := _named(frame):
                pile, reversed_bcd = _guess(named, registry, given)
            arrival.site_id, arrival.auth = pile.id, "ok"
            one = reading.read(arrival, dialect_of(pile, reversed_bcd), frame)
            decoded.events += one.events
            decoded.rejects += one.rejects
            decoded.rows += one.rows
        if splitter.rest or not arrival.payload:
            raise UnreadableError("truncated", Phrase("charger.reject.truncated"))
    except UnreadableError as error:
        decoded.rejects += reading.broken(arrival, error.cause, phrase_of(error)).rejects
    return decoded


def _named(frame: bytes) -> bytes | None:
    if frame.startswith(frames.IDENTIFICATION):
        identity = codec.identity_of(frame)
        return None if identity.is_concentrator else identity.pile
    message = reading.message_of(frame)
    return codec.speaker_of(message) if message else None


def _guess(named: bytes | None, registry: Registry, given: Mapping[str, str]) -> tuple[Pile, bool]:
    """The registered pile of that id, else one with the default settings."""
    for pile_id, reversed_bcd in readings(named) if named else ():
        if pile := registry.get(Pile, pile_id):
            return Pile.model_validate({**pile.model_dump(), **given}), reversed_bcd
    if not (named and named.hex().isdigit() and any(named)):
        return Pile.model_validate({"id": ANY_PILE, **given}), True
    by_order = {"reversed": named[::-1].hex(), "reading": named.hex()}
    pile_id = by_order.get(given.get("bcd_order", "")) or given_id(Identity("", named, b""))
    pile = Pile.model_validate({"id": pile_id, **given})
    return pile, pile.id != named.hex()
