"""An ingress node's side of the command path."""

import asyncio
import uuid
from collections.abc import Callable

from runtime import metrics
from runtime.bus import Bus
from runtime.clock import now_ms
from runtime.commands.arguments import arguments_of
from runtime.commands.book import RANK, Book, Ticket, step_of
from runtime.errors import UnavailableError
from runtime.seal import Seal
from schemas.catalogue import COMMAND_STATUS
from schemas.events import Command, CommandState, CommandStatus
from schemas.protocol import CommandArgs
from schemas.topic import Topic


class Desk:
    def __init__(self, bus: Bus, book: Book, seal: Seal, protocol: str) -> None:
        self.book = book
        self._bus, self._seal, self._protocol = bus, seal, protocol
        metrics.from_zero(metrics.COMMANDS, [protocol], RANK)

    def on_dispatch(self, act: Callable[[Command], None]) -> None:
        """Calls `act` once for each new command. The node that holds the device takes it up."""
        seen: dict[str, int] = {}

        def listener(ticket: Ticket) -> None:
            command, now = ticket.command, now_ms()
            if command is None or not ticket.sendable(now):
                seen.pop(ticket.command_id, None)
            elif ticket.command_id not in seen:
                seen[ticket.command_id] = now
                act(command)

        self.book.listeners.append(listener)

    def tickets(self, site_id: str) -> list[Ticket]:
        """The site's commands of the last day, ended ones included, oldest first."""
        return self.book.of_site(self._protocol, site_id)

    def pending(self, site_id: str) -> list[Command]:
        """The site's commands that may still be sent, oldest first."""
        tickets = self.tickets(site_id)
        return [each.command for each in tickets if each.command and each.sendable(now_ms())]

    def arguments(self, command: Command) -> CommandArgs:
        return arguments_of(command, self._seal)

    async def claim(self, command: Command, *, once: bool) -> bool:
        """Whether to send the command now. Call it before every send.

        With `once`, only the first claim of all, on any node, is granted. Otherwise the claim
        only records that the command may have reached the device. Raises UnavailableError.
        """
        ticket = self.book.tickets.get(command.command_id)
        if ticket is None or not ticket.sendable(now_ms()):
            return False
        if ticket.claim:
            return not once
        token = uuid.uuid4().hex
        await self.report(command, "claimed", result={"claim": token})
        try:
            async with asyncio.timeout(self._bus.settings.ack_timeout_s):
                await self.book.until(command.command_id, lambda t: t.claim or t.due or t.end)
        except TimeoutError:
            raise UnavailableError("Kafka did not show the claim in time") from None
        if ticket.claim is None or not ticket.sendable(now_ms()):
            return False
        return not once or ticket.claim.result.get("claim") == token

    def step(
        self,
        command: Command,
        state: CommandState,
        reason: str = "",
        result: dict[str, str] | None = None,
    ) -> tuple[Topic, CommandStatus]:
        """A step to store together with the device's answer, as `Intake.store`'s `also`."""
        return COMMAND_STATUS, step_of(command, state, self._bus.settings.node_id, reason, result)

    def end(self, command: Command, state: CommandState, reason: str) -> None:
        """Publishes the last step without waiting for Kafka."""
        self._bus.send(*self.step(command, state, reason))

    async def report(
        self,
        command: Command,
        state: CommandState,
        reason: str = "",
        result: dict[str, str] | None = None,
    ) -> None:
        await self._bus.publish(self.step(command, state, reason, result))
