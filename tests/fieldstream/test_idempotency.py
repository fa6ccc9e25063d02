from dataclasses import replace

from fieldstream.api.idempotency import RequestStore
from runtime.clock import now_ms
from schemas.requests import ApiRequest


def test_of_two_tries_in_one_millisecond_the_first_holds():
    store, first = RequestStore(), ApiRequest(request_id="r", fingerprint="one body", at=now_ms())
    store.apply(first)
    store.apply(replace(first, fingerprint="another body"))
    assert store._by_id == {"r": first}
    store.apply(answered := replace(first, status=200, answer="{}"))
    store.apply(replace(first, status=201))
    assert store._by_id == {"r": answered}
