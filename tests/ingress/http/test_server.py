"""Connections, on real sockets, with a handler that echoes."""

import asyncio
import gc
import socket
import ssl
import weakref
from contextlib import asynccontextmanager, suppress
from time import monotonic
from types import SimpleNamespace

import pytest

from ingress.http.response import Response
from ingress.http.server import IDLE_S, Connection, Server
from tests.certificates import self_signed
from tests.live import eventually


def post(body, length=None):
    return b"POST / HTTP/1.1\r\nContent-Length: %d\r\n\r\n%b" % (length or len(body), body)


class Echo:
    def __init__(self):
        self.requests, self.refused, self.open = [], [], asyncio.Event()
        self.open.set()
        node = SimpleNamespace(intake=self, protocol=SimpleNamespace(name="echo"))
        self.server = Server(node, self.handle, 1000, "http")

    async def refuse(self, arrival, error):
        self.refused.append((arrival.payload, error.cause))

    async def handle(self, request):
        self.requests.append(request)
        await self.open.wait()
        if request.body == b"fail":
            raise RuntimeError
        return Response(413 if request.error else 200, b"<%b>" % request.body, "text/plain")

    @asynccontextmanager
    async def client(self):
        listening = await self.server.loop.create_server(
            lambda: Connection(self.server), "127.0.0.1"
        )
        reader, writer = await asyncio.open_connection(*listening.sockets[0].getsockname())
        listening.close()
        yield reader, writer
        writer.close()
        await eventually(lambda: not (self.server.connections or self.server.answering))


@pytest.fixture
async def echo():
    return Echo()


async def test_answers_keep_their_order_and_reach_a_client_that_has_closed_its_side(echo):
    echo.open.clear()
    async with echo.client() as (reader, writer):
        for each in (b"1", b"fail", b"3"):
            writer.write(post(each))
            await asyncio.sleep(0.01)
        writer.write_eof()
        await eventually(lambda: echo.requests)
        echo.open.set()
        first, failed, third = (await reader.read()).split(b"HTTP/1.1 ")[1:]
    assert (first[-3:], failed[:3], third[-3:]) == (b"<1>", b"500", b"<3>")


async def test_a_handler_sees_that_its_client_has_gone(echo):
    echo.open.clear()
    async with echo.client() as (_, writer):
        writer.write(post(b"1"))
        (request,) = await eventually(lambda: echo.requests)
        assert request.client.waiting
        writer.write(post(b"2"))
        await eventually(lambda: not request.client.waiting)
        echo.open.set()
        echo.open.clear()
        await eventually(lambda: len(echo.requests) == 2)
        assert request.client.waiting
        writer.close()
        await eventually(lambda: not request.client.waiting)
        echo.open.set()


async def test_a_closed_connection_is_freed_without_the_collector(echo):
    gc.disable()
    try:
        async with echo.client() as (reader, writer):
            writer.write(post(b"1"))
            await reader.readuntil(b"<1>")
            (connection,) = map(weakref.ref, echo.server.connections)
        echo.requests.clear()
        assert connection() is None
    finally:
        gc.enable()


async def test_a_client_may_send_all_of_a_refused_body_and_then_read_why(echo):
    async with echo.client() as (reader, writer):
        writer.write(post(bytes(20 << 20)))
        await writer.drain()
        assert (await reader.readline()).startswith(b"HTTP/1.1 413 ")


async def test_a_body_is_invited(echo):
    async with echo.client() as (reader, writer):
        writer.write(post(b"", 1).replace(b"Content", b"Expect: 100-continue\r\nContent"))
        assert await reader.readuntil(b"\r\n\r\n") == b"HTTP/1.1 100 Continue\r\n\r\n"
        writer.write(b"1")
        await reader.readuntil(b"<1>")


async def test_what_is_not_http_is_counted_without_its_bytes(echo):
    async with echo.client() as (reader, writer):
        writer.write(b"GET / HTTP/1.1\r\nAuthorization : secret\r\n\r\n")
        assert (await reader.readline()).startswith(b"HTTP/1.1 400 ")
    assert (echo.refused, echo.requests) == ([(b"", "bad_http")], [])


@pytest.mark.parametrize(
    ("sent", "patience_s", "kept"),
    [(b"POST / HT", 60, []), (post(b"ab", 3), 60, [b"ab"]), (post(b"1"), IDLE_S, [b"1"])],
)
async def test_silence_ends_a_connection(echo, sent, patience_s, kept):
    async with echo.client() as (reader, writer):
        writer.write(sent)
        (connection,) = await eventually(lambda: echo.server.connections)
        await eventually(lambda: not kept or echo.requests or connection._reader.unfinished)
        await eventually(lambda: not connection.answering)
        connection.expire(monotonic() + patience_s - 10)
        assert not connection._reader.ended
        connection.expire(monotonic() + patience_s + 1)
        answered = b""
        with suppress(ConnectionResetError):
            answered = await reader.read(1000)
        assert connection._reader.ended
    assert [each.body for each in echo.requests] == kept
    assert bool(answered) == bool(kept)


async def test_a_stop_answers_what_was_taken_and_then_closes(echo):
    echo.open.clear()
    async with echo.client() as (reader, writer):
        writer.write(post(b"1"))
        await eventually(lambda: echo.requests)
        stopping = asyncio.create_task(echo.server.finish(30))
        await eventually(lambda: echo.server.stopping)
        echo.open.set()
        answer = await reader.read()
        await stopping
    assert b"Connection: close" in answer
    assert answer.endswith(b"<1>")


async def test_a_stop_keeps_what_came_of_a_body_that_does_not_end(echo):
    async with echo.client() as (_, writer):
        writer.write(post(b"ab", 3))
        await eventually(lambda: any(each._reader.unfinished for each in echo.server.connections))
        await echo.server.finish(0.1)
        assert [(each.body, each.error.cause) for each in echo.requests] == [(b"ab", "cut_short")]


async def test_a_stop_does_not_wait_for_an_idle_tls_client_to_say_goodbye(echo, tmp_path):
    certificate, key = self_signed(tmp_path)
    tls, trust = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), ssl.create_default_context()
    tls.load_cert_chain(certificate, key)
    trust.load_verify_locations(certificate)
    server = echo.server
    listening = await server.loop.create_server(lambda: Connection(server), "127.0.0.1", ssl=tls)
    plain = socket.create_connection(listening.sockets[0].getsockname())
    with await asyncio.to_thread(trust.wrap_socket, plain, server_hostname="127.0.0.1"):
        await eventually(lambda: server.connections)
        listening.close()
        stopping = asyncio.create_task(server.finish(3600))
        await eventually(stopping.done, timeout=20)  # TLS by itself gives up after 30 s.
        assert not server.connections
