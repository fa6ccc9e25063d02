"""What a unit's file server says, from its replies and listings to the messages for Kafka."""

from contextlib import suppress
from types import SimpleNamespace

from ingress.fsu.auth import Account
from ingress.fsu.files import ledger
from ingress.fsu.files.access import Tree
from ingress.fsu.files.fetch import Fetcher, Tally
from ingress.fsu.files.ftp import open_ftp
from ingress.fsu.files.remote import FilesError, RefusedError
from ingress.fsu.files.sftp import Sftp
from tests.fuzz import loop
from tests.fuzz.decoders import SITES, UNIT
from tests.fuzz.node import node_of

HOST, PORT = "192.0.2.7", 21
STEP = b"\x1e"
GREETING = b"220-Hello\r\n220 Ready\r\n331 Password\r\n230 In\r\n"
PASSIVE = b"200 Binary\r\n229 Passive (|||5000|)\r\n"
OLD_PASSIVE = b"200 Binary\r\n500 No\r\n227 Passive (192,0,2,9,19,136)\r\n"
TRANSFER = b"150 Here\r\n226 Done\r\n"
MLSD = GREETING + PASSIVE + TRANSFER + OLD_PASSIVE + TRANSFER + b"221 Bye\r\n"
LIST = GREETING + PASSIVE + b"500 No\r\n" + PASSIVE + TRANSFER + PASSIVE + b"550 No\r\n"


async def _fetch_all(remote):
    tree, fetcher = Tree(UNIT, remote), Fetcher(node_of("fsu", SITES))
    found = [each async for each in tree.entries("logs")]
    for group in ledger.by_day(found).values():
        ledger.mark_of(group)
        for each in group:
            folder, name = each.path.split("/")
            assert folder == "logs" and name not in ("", ".", "..")
            if not each.folder:
                await fetcher.fetch(tree, "logs", each, Tally())
    return found


def look(replies, listing):
    """The entries of a folder. Each data connection gives `listing`, also as a file's content."""

    def connect(protocol, address):
        assert address[0] == HOST and 0 < address[1] < 65536, address
        wires.append(wire := loop.Wire(protocol))
        wire.feed(listing if wires[1:] else replies)
        protocol.eof_received()
        return wire

    async def main():
        async with open_ftp(HOST, PORT, Account("u", "p")) as remote:
            return await _fetch_all(remote)

    wires = []
    return loop.run(main(), connect)


def over_ftp(data):
    """The control connection's bytes, STEP, and a listing."""
    with suppress(FilesError, RefusedError):
        look(*data.partition(STEP)[::2])


def over_sftp(data):
    """An entry as asyncssh gives it: 2 bytes of mode, 8 of size, 8 of time, and the name."""
    mode, size, at = (int.from_bytes(each) for each in (data[:2], data[2:10], data[10:18]))

    async def scandir(_):
        attrs = SimpleNamespace(permissions=mode, size=size, mtime=at)
        yield SimpleNamespace(filename=data[18:], attrs=attrs)

    async def chunks(_):
        yield b"a line\n"

    remote = SimpleNamespace(entries=Sftp(SimpleNamespace(scandir=scandir), "").entries)
    remote.chunks = chunks
    loop.run(_fetch_all(remote))


def ftp_seeds():
    facts = (
        "type=dir;modify=20240801120000; 08\r\ntype=file;size=9;modify=20240801120000; 日.log\r\n"
    )
    unix = (
        b"total 1\r\n-rw-r--r-- 1 a a 9 Feb 29 12:00 a\r\nlrwxrwxrwx 1 a a 1 Aug  1  2024 b -> c/"
    )
    windows = b"08/01/2024 12:00 PM 1,024 a.log\r\n08/01/2024 01:00 AM <DIR> b\r\n"
    return [MLSD + STEP + facts.encode("gbk"), LIST + STEP + unix, LIST + STEP + windows]


def sftp_seeds():
    facts = (7).to_bytes(8) + (1722470400).to_bytes(8)
    return [b"\x81\xa4" + facts + "日志.log".encode("gbk"), b"\xa1\xff" + facts + b"PIC"]
