"""Listening sockets, and their TLS."""

import asyncio
import os
import socket
import ssl
from collections.abc import Callable

from runtime.errors import SettingsError
from runtime.settings import Settings
from runtime.tls import server_context
from schemas.protocol import Endpoint

ACCEPTS_A_TURN = 16


def listening_socket(
    address: str, port: int, setting: str = "the port", reuse_port: bool = False
) -> socket.socket:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        return socket.create_server(
            (address, port),
            family=family,
            backlog=4096,
            reuse_port=reuse_port,
            dualstack_ipv6=address == "::",
        )
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise SettingsError(
            f"Cannot listen on {address} port {port} ({cause}): free it, or change {setting}."
        ) from None


def endpoint_socket(settings: Settings, endpoint: Endpoint) -> socket.socket:
    variable = f"FIELDSTREAM_{endpoint.name.upper()}_PORT"
    return listening_socket(settings.listen, settings.port(endpoint), variable, settings.reuse_port)


async def accept(
    listener: socket.socket,
    make: Callable[[], asyncio.BaseProtocol],
    tls: ssl.SSLContext | None = None,
) -> Callable[[], None]:
    """Takes connections until the result is called.

    uvloop takes one from each listener in a turn of the loop. When a crowd makes the turns long,
    a new caller would wait seconds to be let in, so the socket is watched several times over.
    """
    loop = asyncio.get_running_loop()
    copies = [listener, *(listener.dup() for _ in range(ACCEPTS_A_TURN - 1))]
    servers = [await loop.create_server(make, sock=s, ssl=tls, backlog=4096) for s in copies]

    def stop() -> None:
        for each in servers:
            each.close()

    return stop


def server_tls(settings: Settings) -> ssl.SSLContext | None:
    if settings.tls_cert_file is None:
        return None
    try:
        return server_context(settings.tls_cert_file, settings.tls_key_file)
    except OSError as error:
        raise SettingsError(f"FIELDSTREAM_TLS_CERT_FILE and its key do not load: {error}") from None


def plain_address(address: str) -> str:
    """An IPv4 client of a dual-stack listener is still an IPv4 client."""
    return address.removeprefix("::ffff:")


def peer_of(transport: asyncio.BaseTransport) -> str:
    """The client's address, or nothing if it has gone already."""
    address = transport.get_extra_info("peername")
    return plain_address(address[0]) if address else ""


def write_or_hang_up(transport: asyncio.WriteTransport, data: bytes, most_unread: int) -> None:
    """A client that does not read cannot make us hold more than `most_unread` bytes."""
    if not transport.is_closing():
        transport.write(data)
        if transport.get_write_buffer_size() > most_unread:
            transport.abort()
