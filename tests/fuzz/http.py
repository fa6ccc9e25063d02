"""A connection's bytes, in chunks of the first byte's size, to requests and their answers."""

from ingress.http.reader import Bodies
from ingress.http.response import plain, wire
from tests.ingress.http.test_reader import CASES, read

LIMIT = 300


def target(data):
    size, stream, bodies = 1 + sum(data[:1]), data[1:], Bodies(LIMIT)
    whole = read(stream, bodies=bodies)
    chunked = read(*(stream[at : at + size] for at in range(0, len(stream), size)), bodies=bodies)
    whole.cut()
    chunked.cut()
    assert bodies.held_bytes == 0
    good = [[each.body for each in side.requests if not each.error] for side in (whole, chunked)]
    assert good[0] == good[1]
    assert all(len(each) <= LIMIT for each in good[0])
    for request in whole.requests:
        said = f"{request.path} {request.query} {request.address} {request.header(b'host')}"
        assert wire(plain(200, said), request, 0).startswith(b"HTTP/1.1 200 OK\r\n")


def seeds():
    return [b"\x02" + data[:500] for data, _ in CASES.values()]
