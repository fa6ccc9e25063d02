"""An answer, and its bytes. No I/O."""

from email.utils import formatdate
from functools import lru_cache
from http import HTTPStatus
from typing import NamedTuple

from ingress.http.reader import Request


class Response(NamedTuple):
    status: int
    body: bytes
    content_type: str
    headers: tuple[tuple[str, str], ...] = ()


def plain(status: int, text: str) -> Response:
    return Response(status, f"{text}\n".encode(errors="replace"), "text/plain; charset=utf-8")


def wire(response: Response, request: Request, now_s: int) -> bytes:
    status, body, content_type, headers = response
    head = _head(status, content_type, headers, request.keep_alive, now_s)
    return b"%b%d\r\n\r\n%b" % (head, len(body), b"" if request.method == "HEAD" else body)


@lru_cache(maxsize=64)
def _head(
    status: int, content_type: str, more: tuple[tuple[str, str], ...], keep_alive: bool, now_s: int
) -> bytes:
    lines = [
        f"HTTP/1.1 {status} {HTTPStatus(status).phrase}",
        f"Date: {formatdate(now_s, usegmt=True)}",
        f"Connection: {'keep-alive' if keep_alive else 'close'}",
        f"Content-Type: {content_type}",
        *map(": ".join, more),
        "Content-Length: ",
    ]
    return "\r\n".join(lines).encode()
