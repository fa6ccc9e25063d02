"""An FTP uploader that costs little, for load."""

import asyncio
import socket

from schemas.mine.site import Mine


class Line:
    """One mine's control connection, which stays open."""

    def __init__(self, address: str, mine: Mine) -> None:
        self.mine, self._port = mine, int(address.rpartition(":")[2])
        self._writer: asyncio.StreamWriter | None = None

    async def _say(self, command: str) -> bytes:
        assert self._writer
        self._writer.write(command.encode("gbk") + b"\r\n")
        return await self._reader.readline()

    async def upload(self, name: str, data: bytes) -> bytes:
        """The last reply."""
        if self._writer is None:
            self._reader, self._writer = await asyncio.open_connection("127.0.0.1", self._port)
            await self._reader.readline()
            await self._say(f"USER {self.mine.user}")
            await self._say(f"PASS {self.mine.password.get_secret_value()}")
        port = int((await self._say("EPSV")).split(b"|")[3])
        with socket.socket() as channel:
            channel.connect(("127.0.0.1", port))  # On loopback it does not wait for the server.
            channel.setblocking(False)
            reply = await self._say(f"STOR {name}")
            if reply.startswith(b"150"):
                await asyncio.get_running_loop().sock_sendall(channel, data)
        return await self._reader.readline() if reply.startswith(b"150") else reply

    def close(self) -> None:
        if self._writer:
            self._writer.close()
