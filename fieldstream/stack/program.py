"""A process that is kept running."""

import asyncio
import logging
import signal
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import NoReturn

from fieldstream.stack.child import Child, Command, run_to_end
from fieldstream.stack.folder import Folder
from fieldstream.stack.plan import StackError

WRONG_SETTINGS = 2  # A role's exit code.
START_ATTEMPTS = 3
STEADY_S = 10  # A run this long ends a series of crashes.
MAX_BACKOFF_S = 10

log = logging.getLogger(__name__)


@dataclass
class Program:
    name: str
    command: Command
    probe: Callable[[], Awaitable[bool]]
    ops: int | None = None  # Roles have an ops port; servers have none.
    prepare: Command | None = None
    child: Child | None = None
    ready: bool = False
    was_ready: bool = False

    @property
    def is_role(self) -> bool:
        return self.ops is not None

    async def keep_running(self, folder: Folder, changed: Callable[[], None]) -> NoReturn:
        """Cancelling this leaves the child running, for `stop` to end in its turn."""
        path, inherit = folder.log(self.name), (folder.children_fd,)
        if self.prepare:
            await run_to_end(self.prepare, path, f"Cannot prepare {self.name}", inherit)
        crashes = 0
        while True:
            started = time.monotonic()
            child = self.child = Child(self.command, path, inherit)
            changed()
            code = await self._watch(child, changed)
            child.kill()
            self.child, self.ready = None, False
            changed()
            killed = code == -signal.SIGKILL and self.was_ready
            steady = self.was_ready and time.monotonic() - started > STEADY_S
            crashes = 1 if killed or steady else crashes + 1
            if self.is_role and code == WRONG_SETTINGS:
                raise StackError(f"{self.name} cannot run: {child.last_words()}")
            if not self.was_ready and crashes == START_ATTEMPTS:
                raise StackError(f"{self.name} does not start (see {path}): {child.last_words()}")
            log.warning("%s ended with code %d and is restarted; see %s", self.name, code, path)
            await asyncio.sleep(min(0.1 * 2 ** min(crashes, 10), MAX_BACKOFF_S))

    async def stop(self, grace_s: float) -> None:
        if self.child:
            await self.child.stop(grace_s)
            self.child = None

    async def _watch(self, child: Child, changed: Callable[[], None]) -> int:
        probing = asyncio.create_task(self._keep_probing(changed))
        try:
            return await child.wait()
        finally:
            probing.cancel()

    async def _keep_probing(self, changed: Callable[[], None]) -> NoReturn:
        while True:
            ready = await self.probe()
            if ready != self.ready:
                self.ready = ready
                self.was_ready |= ready
                changed()
            await asyncio.sleep(2 if ready else 0.2)
