"""Who may upload for which mine."""

import hmac

from ingress.arrival import Arrival, BadInputError
from ingress.dialects import arrival_of, other_dialect
from ingress.mine.text import ENCODINGS
from ingress.node import Node
from runtime.grouping import Grouping
from schemas.mine.site import Mine
from schemas.text import shown
from schemas.words import Phrase


def _spellings(mine: Mine) -> set[bytes]:
    return {mine.user.encode(each) for each in ENCODINGS}


class Logins:
    def __init__(self, node: Node) -> None:
        self.node = node
        self._users = Grouping(node.registry, Mine, _spellings)

    def mines(self, user: bytes, password: bytes) -> dict[str, Mine]:
        """Asked afresh for each command, so that a removal or a new password holds at once."""
        return {
            name: mine
            for name, mine in self._users.of(user).items()
            for secret in [mine.password.get_secret_value()]
            if any(hmac.compare_digest(secret.encode(each), password) for each in ENCODINGS)
        }

    async def recheck(self) -> bool:
        return await self.node.recheck()

    async def refuse_dialect(self, first: bytes, peer: str) -> None:
        if error := other_dialect(first):
            await self.node.intake.refuse(arrival_of(first, peer), error)

    async def refuse_login(self, user: bytes, name: str, peer: str) -> None:
        arrival = Arrival(b"USER " + user + b"\r\nPASS ***\r\n", peer, name)
        error = BadInputError("unknown_site", Phrase("mine.reject.unknown_user", user=shown(name)))
        if mines := self._users.of(user):
            arrival.site_id, arrival.auth = min(mines), "failed"
            error = BadInputError(
                "bad_password", Phrase("mine.reject.bad_password", user=shown(name))
            )
        await self.node.intake.refuse(arrival, error)

    async def refuse_folder(self, mine: str, path: str, user: str, peer: str) -> None:
        known = self.node.registry.get(Mine, mine) is not None
        arrival = Arrival(path.encode(), peer, mine, "failed" if known else "unknown_site")
        why = Phrase("mine.reject.others_mine") if known else Phrase("mine.reject.no_mine")
        detail = Phrase("mine.reject.foreign_folder", user=shown(user), path=shown(path), why=why)
        cause = "wrong_login" if known else "unknown_site"
        await self.node.intake.refuse(arrival, BadInputError(cause, detail))
