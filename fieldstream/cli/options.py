"""What the subcommands share: options, `key=value` arguments, and running until a signal."""

import asyncio
import getpass
import logging
import os
import signal
from collections.abc import Coroutine, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from runtime.errors import SettingsError, UserError, explain
from schemas.text import shown

if TYPE_CHECKING:
    from pydantic import BaseModel

    from schemas.protocol import Protocol

T = TypeVar("T")
M = TypeVar("M", bound="BaseModel")
DataDir = Annotated[
    Path | None,
    typer.Option(
        help="The folder of a running `fieldstream up`. Without it: the FIELDSTREAM_* settings,"
        " else .fieldstream, else .fieldstream-demo.",
        show_default=False,
    ),
]
Label = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=VALUE", help="Only sites with this label. It may be repeated."),
]
ProtocolName = Annotated[
    str, typer.Argument(metavar="PROTOCOL", help="One that `fieldstream protocols` lists.")
]


def protocol_named(name: str) -> "Protocol":
    from schemas.catalogue import PROTOCOLS

    if name not in PROTOCOLS:
        raise SettingsError(f"{shown(name)} is not a protocol; expected {', '.join(PROTOCOLS)}.")
    return PROTOCOLS[name]


def pairs(given: Iterable[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for number, each in enumerate(given or (), 1):
        key, equals, value = each.partition("=")
        if not (key and equals):
            raise SettingsError(f"Argument {number} has no `=`; expected key=value.")
        if key in found:
            raise SettingsError(f"{shown(key)} is given twice.")
        found[key] = value
    return found


def validated(model: type[M], given: dict[str, Any]) -> M:
    from pydantic import ValidationError

    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise SettingsError(f"{explain(error)}.") from None


def length_of(option: str, given: str) -> int:
    """In milliseconds."""
    from schemas.durations import duration_of

    try:
        return duration_of(given)
    except ValueError as error:
        raise SettingsError(f"{option}: {error}.") from None


@contextmanager
def writing(path: Path) -> Iterator[IO[bytes]]:
    """The file appears, or is replaced, only once it is whole."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with partial.open("wb") as out:
            yield out
        partial.replace(path)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def run(work: Coroutine[Any, Any, T], *, interrupted: int = 130) -> T:
    """SIGINT, SIGTERM and SIGHUP cancel the work, so that it cleans up; `interrupted` is then
    the exit code."""

    async def watched() -> T:
        task = asyncio.ensure_future(work)
        for each in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if each != signal.SIGHUP or signal.getsignal(each) != signal.SIG_IGN:  # nohup
                asyncio.get_running_loop().add_signal_handler(each, task.cancel)
        return await task

    from runtime.logs import configure_logs

    configure_logs("error")
    logging.getLogger("fieldstream.stack").setLevel(logging.WARNING)  # It tells of restarts.
    loop = asyncio.new_event_loop()
    asyncio.set_event_loop(loop)
    try:
        return loop.run_until_complete(watched())
    except asyncio.CancelledError:
        raise typer.Exit(interrupted) from None


def author() -> str:
    """Who runs this command, for the record."""
    try:
        return f"cli:{getpass.getuser()}"
    except (OSError, KeyError):  # A container's user may have no name.
        return "cli:unknown"
