"""`shut-guns`: repeated in each reply until type 06 confirms every gun, on whichever node."""

from collections.abc import Iterator

from ingress.arrival import Decoded
from ingress.desk import Desk
from runtime.clock import now_ms
from runtime.commands.book import Ticket
from schemas.events import CommandStatus
from schemas.times import HOUR, MOST_AHEAD
from schemas.topic import Topic
from schemas.vapor.commands import ShutGuns
from schemas.vapor.events import GunEvents

CONFIRMED = "gun "
"""A step's result has `gun 3: shut` for each confirmed gun."""


def waiting_guns(ticket: Ticket) -> list[str]:
    guns = ShutGuns.model_validate(ticket.command.args).guns if ticket.command else ()
    return [gun for gun in guns if CONFIRMED + gun not in ticket.result]


def confirmations(
    desk: Desk, site_id: str, decoded: Decoded
) -> Iterator[tuple[Topic, CommandStatus]]:
    rows = [row for each in decoded.events if isinstance(each, GunEvents) for row in each.rows]
    for ticket in desk.tickets(site_id) if rows else ():
        command = ticket.command
        if command is None or ticket.state not in ("claimed", "unknown"):
            continue
        if now_ms() > (command.expires_at or 0) + HOUR:
            continue
        # An event from the backlog, or a captured one sent again, is no answer to this command.
        shut = {
            name
            for row in rows
            if row.operation == "shut" and row.time >= command.issued_at - MOST_AHEAD
            for name in (row.gun_id, row.gun_id.rpartition("-")[2])
        }
        waiting = waiting_guns(ticket)
        result = {CONFIRMED + gun: "shut" for gun in waiting if gun in shut}
        if len(result) == len(waiting):
            yield desk.step(command, "succeeded", "The station confirmed each gun.", result)
        elif result:
            yield desk.step(command, "progress", "The station confirmed some guns.", result)


async def guns_to_shut(desk: Desk, site_id: str, told: dict[str, CommandStatus]) -> list[str]:
    """`told` has the steps that this very message caused, which the book may not show yet."""
    guns: list[str] = []
    for command in desk.pending(site_id):
        step = told.get(command.command_id)
        waiting = waiting_guns(desk.book.tickets[command.command_id])
        waiting = [gun for gun in waiting if not (step and CONFIRMED + gun in step.result)]
        if waiting and await desk.claim(command, once=False):
            guns += waiting
    return list(dict.fromkeys(guns))


def settle(desk: Desk, ticket: Ticket) -> None:
    """Two nodes may each have taken a part of the confirmation at the same moment."""
    if ticket.command and ticket.result and ticket.state == "claimed" and not waiting_guns(ticket):
        desk.end(ticket.command, "succeeded", "The station confirmed each gun.")
