import asyncio

import pytest

from ingress.fsu.auth import Account
from ingress.fsu.files.remote import FilesError
from ingress.fsu.files.sftp import open_sftp
from schemas.fsu.site import Unit


async def test_a_server_that_hangs_up_on_our_algorithms_is_explained():
    async def old_server(reader, writer):
        writer.write(b"SSH-2.0-old\r\n")
        await reader.readline()
        writer.close()

    async with await asyncio.start_server(old_server, "127.0.0.1") as server:
        unit = Unit(id="1", user="u", password="p", file_port=server.sockets[0].getsockname()[1])
        with pytest.raises(FilesError, match="needs legacy_ssh"):
            async with open_sftp("127.0.0.1", unit, Account("u", "p"), None):
                pass
