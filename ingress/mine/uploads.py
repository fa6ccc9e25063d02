"""Who may upload for which mine, and what becomes of a file."""

import hmac
from collections import defaultdict

from ingress.arrival import Arrival, BadInputError
from ingress.mine import codec
from ingress.mine.ftp.control import FtpError
from ingress.mine.ftp.data import Transfer
from ingress.mine.ftp.tree import File, Files
from ingress.mine.turns import Turns
from ingress.node import Node
from runtime.errors import UnavailableError
from schemas.mine.site import Mine
from schemas.text import shown

KEPT_OF_OVERSIZE = 4096
ENCODINGS = ("utf-8", "gb18030")


class Uploads:
    def __init__(self, node: Node) -> None:
        self.node = node
        self.files = Files()
        self._turns = Turns()
        self._by_user: dict[bytes, dict[str, Mine]] = {}
        self._version = -1

    def _of_user(self, user: bytes) -> dict[str, Mine]:
        if self._version != self.node.registry.version:
            self._version, self._by_user = self.node.registry.version, defaultdict(dict)
            for mine in self.node.registry.all(Mine):
                for encoding in ENCODINGS:
                    self._by_user[mine.user.encode(encoding)][mine.id] = mine
        return self._by_user.get(user, {})

    def mines(self, user: bytes, password: bytes) -> dict[str, Mine]:
        """Asked afresh for each command, so that a removal or a new password holds at once."""
        return {
            name: mine
            for name, mine in self._of_user(user).items()
            for secret in [mine.password.get_secret_value()]
            if any(hmac.compare_digest(secret.encode(each), password) for each in ENCODINGS)
        }

    async def refuse_login(self, user: bytes, name: str, peer: str) -> None:
        arrival = Arrival(b"USER " + user + b"\r\nPASS ***\r\n", peer, name)
        error = BadInputError("unknown_site", f"no registered mine has the user {shown(name)}")
        if mines := self._of_user(user):
            arrival.site_id, arrival.auth = min(mines), "failed"
            error = BadInputError("bad_password", f"the password of {shown(name)} is wrong")
        await self.node.intake.refuse(arrival, error)

    async def refuse_folder(self, mine: str, path: str, user: str, peer: str) -> None:
        known = self.node.registry.get(Mine, mine) is not None
        arrival = Arrival(path.encode(), peer, mine, "failed" if known else "unknown_site")
        why = "another login's mine" if known else "no registered mine"
        detail = f"the user {shown(user)} tried {shown(path)}, which names {why}"
        cause = "wrong_login" if known else "unknown_site"
        await self.node.intake.refuse(arrival, BadInputError(cause, detail))

    async def take(
        self, mine: Mine, name: str, transfer: Transfer, peer: str, *, appended: bool
    ) -> str:
        """The text of the 226 reply, once Kafka has the file."""
        context = {"file": name}
        if transfer.outcome == "cut" or appended:
            context["upload"] = "cut" if transfer.outcome == "cut" else "appended"
        if transfer.outcome == "busy":
            raise FtpError(452, "Too many large files are under way; try again.")
        arrival = Arrival(bytes(transfer.data), peer, mine.id, "ok", context)
        if transfer.outcome == "too_large":
            arrival.payload, arrival.size_bytes = arrival.payload[:KEPT_OF_OVERSIZE], transfer.size
            detail = f"the file has {transfer.size} bytes or more; the limit is {codec.MOST_BYTES}"
            await self.node.intake.refuse(arrival, BadInputError("too_large", detail, name))
            raise FtpError(552, f"Refused: {detail}.")
        said = await self._store(arrival, mine)
        if transfer.outcome == "cut":
            raise FtpError(426, "The transfer was cut short; its whole rows were kept.")
        return said

    async def rename(self, mine: Mine, old: str, new: str, peer: str) -> str:
        """A file that had a temporary name is decoded now, as an arrival of its own."""
        file, held = self.files.of[mine.id].get(old), self.files.held(mine.id, old)
        layout, said = codec.layout_of(new), "Renamed."
        if file is None or (layout not in (None, file.layout) and not held):
            raise FtpError(550, "That file is no longer at hand; upload it again.")
        if held and layout:
            context = held[1] | {"file": new, "renamed_from": old}
            said = await self._store(Arrival(held[0], peer, mine.id, "ok", context), mine)
        if old != new:
            self.files.remove(mine.id, old)
            self.files.add(mine.id, new, File(file.size, file.at, layout or file.layout))
            if held and not layout:
                self.files.hold(mine.id, new, *held)
        return said

    async def _store(self, arrival: Arrival, mine: Mine) -> str:
        await self._turns.take(mine.id, len(arrival.payload))
        name, decoded = arrival.context["file"], codec.decode(arrival, mine)
        try:
            await self.node.intake.store(arrival, decoded)
        except UnavailableError as error:
            raise FtpError(451, f"Not stored ({error}); send it again.") from None
        if not decoded.rows and decoded.rejects and decoded.rejects[0].location == name:
            raise FtpError(552, f"Refused: {decoded.rejects[0].detail}.")
        layout = codec.layout_of(name)
        self.files.add(mine.id, name, File(len(arrival.payload), arrival.received_at, layout))
        if layout is None:
            self.files.hold(mine.id, name, arrival.payload, arrival.context)
        # In ASCII, since a client that expects another encoding would fail on the reply.
        rejected = sum(each.rows for each in decoded.rejects)
        return f"Stored: {decoded.rows} rows decoded, {rejected} rejected."
