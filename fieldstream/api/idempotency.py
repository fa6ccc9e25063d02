"""`Idempotency-Key`: a write that is made again gets its first answer, from any copy of the API."""

import asyncio
import hashlib
import json
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from dataclasses import replace

from aiohttp import web

from fieldstream.api.route import IDEMPOTENCY_KEY, Call
from runtime.clock import now_ms
from runtime.commands.store import REMEMBERED
from runtime.commands.submit import ConflictError
from runtime.errors import UnavailableError, UserError
from runtime.reader import Follower, following
from runtime.settings import Settings
from schemas.catalogue import REQUESTS
from schemas.record import Record
from schemas.requests import ApiRequest

MAX_KEY = 255
REFUSED = 400


class RequestStore:
    def __init__(self) -> None:
        self._by_id: dict[str, ApiRequest] = {}
        self._follower: Follower | None = None

    def apply(self, record: Record) -> None:
        if not isinstance(record, ApiRequest):
            return
        first = self._by_id.get(record.request_id)
        if first is None or (first.at == record.at and record.status and not first.status):
            self._by_id[record.request_id] = first = record
        if first.status == REFUSED:  # Nothing was done, so the key is free for the mended request.
            del self._by_id[record.request_id]
        while self._by_id and (old := next(iter(self._by_id.values()))).at < now_ms() - REMEMBERED:
            del self._by_id[old.request_id]

    async def once(
        self, call: Call, write: Callable[[Call], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        """Tries that overlap, or follow one that was cut short, have the first's id and time."""
        first = await self._first(call)
        if first.status:
            return _again(first)
        try:
            response = await write(replace(call, request_id=first.request_id, at=first.at))
        except UserError as error:
            if (other := self._by_id.get(first.request_id, first)).status:
                return _again(other)  # What stood in its way is what another try has just done.
            if not isinstance(error, UnavailableError):
                await call.api.bus.publish((REQUESTS, replace(first, status=REFUSED)))
            raise
        assert isinstance(response, web.Response)
        answered = replace(first, status=response.status, answer=response.text or "")
        await call.api.bus.publish((REQUESTS, answered))
        return response

    async def _first(self, call: Call) -> ApiRequest:
        request, seal = call.request, call.api.registry.seal
        key = request.headers[IDEMPOTENCY_KEY]
        if not 0 < len(key) <= MAX_KEY:
            raise UserError(f"{IDEMPOTENCY_KEY}: expected 1 to {MAX_KEY} characters.")
        own = [call.caller] * call.scope.is_limited  # It must not get another's answer.
        request_id = _digest(request.method, request.path, key, *own)[:32]
        content = _digest(request.query_string, await _content(call))
        # Sealed, since a body may hold a password that could be guessed from its digest.
        ours = ApiRequest(request_id=request_id, fingerprint=seal.close(content), at=call.at)
        await call.api.bus.publish((REQUESTS, ours))
        assert self._follower
        try:
            await asyncio.wait_for(self._follower.synced(), call.api.settings.ack_timeout_s)
        except TimeoutError:
            raise UnavailableError("Kafka did not show the request in time.") from None
        first = self._by_id.get(request_id, ours)
        if seal.open(first.fingerprint) != content:
            raise ConflictError("That idempotency key was used for another request to this path.")
        return first


def _again(first: ApiRequest) -> web.Response:
    response = web.Response(text=first.answer, status=first.status, content_type="application/json")
    response.headers["Idempotent-Replayed"] = "true"
    return response


async def _content(call: Call) -> str:
    """A client may write the same JSON in another order."""
    try:
        return json.dumps(await call.json(), sort_keys=True)
    except UserError:
        return (await call.request.read()).hex()


def _digest(*parts: str) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


@asynccontextmanager
async def open_request_store(settings: Settings) -> AsyncIterator[RequestStore]:
    store, since = RequestStore(), now_ms() - REMEMBERED
    async with following(settings, [REQUESTS], store.apply, since) as store._follower:
        yield store
