"""One child process, with its log. It does not outlive the supervisor."""

import asyncio
import ctypes
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from fieldstream.stack.plan import StackError

LOG_LIMIT_BYTES = 10 * 2**20
POLL_S, SLOWEST_POLL_S = 0.05, 0.4
_PR_SET_PDEATHSIG = 1


@dataclass(frozen=True)
class Command:
    argv: tuple[str, ...]
    env: Mapping[str, str] = field(default_factory=dict)  # Added to this process's.
    cwd: Path | None = None
    niceness: int = 0  # Added to this process's.


class Child:
    """Writes straight to its log file: a pipe would stall it whenever the supervisor is busy."""

    def __init__(self, command: Command, log: Path, inherit: tuple[int, ...] = ()) -> None:
        self.log = log
        try:
            with log.open("ab") as output:
                self._log_start = output.tell()
                self._process = subprocess.Popen(
                    command.argv,
                    env={**os.environ, "PYTHONUNBUFFERED": "1", **command.env},
                    cwd=command.cwd,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    pass_fds=inherit,
                    start_new_session=True,  # Ctrl-C must reach only the supervisor.
                    preexec_fn=_preparation(command.niceness),
                )
        except OSError as error:
            raise StackError(f"Cannot run {command.argv[0]}: {error}.") from None
        self.pid = self._process.pid

    async def wait(self) -> int:
        pause_s = POLL_S
        while (code := self._process.poll()) is None:
            self._rotate_log()
            await asyncio.sleep(pause_s)
            pause_s = min(1.02 * pause_s, SLOWEST_POLL_S)
        self._rotate_log()
        return code

    async def stop(self, grace_s: float) -> None:
        try:
            self._process.terminate()
            with suppress(TimeoutError):
                await asyncio.wait_for(self.wait(), grace_s)
        finally:
            self.kill()

    def kill(self) -> None:
        """End the child and whatever it started."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, signal.SIGKILL)
        self._process.wait()

    def last_words(self) -> str:
        """The last line that it wrote, passing over the indented lines of a stack trace."""
        text = ""
        with suppress(OSError), self.log.open("rb") as log:
            log.seek(max(self._log_start, log.seek(0, os.SEEK_END) - 2**16))
            text = log.read().decode(errors="replace")
        lines = [line for line in text.splitlines() if line[:1].strip()]
        return lines[-1].strip() if lines else f"it ended with code {self._process.returncode}"

    def _rotate_log(self) -> None:
        # The child holds the file open for appending, so it is copied and cut, not renamed.
        with suppress(OSError):
            if self.log.stat().st_size > LOG_LIMIT_BYTES:
                shutil.copyfile(self.log, f"{self.log}.1")
                os.truncate(self.log, 0)
                self._log_start = 0


async def run_to_end(
    command: Command, log: Path, failure: str, inherit: tuple[int, ...] = ()
) -> None:
    """Run a command. If it fails, the error is `failure` and its last words."""
    child = Child(command, log, inherit)
    try:
        if await child.wait() != 0:
            raise StackError(f"{failure}: {child.last_words()}")
    finally:
        child.kill()


def _preparation(niceness: int) -> Callable[[], None] | None:
    """The child is to die with us, and all of its threads are to have its niceness."""
    if sys.platform != "linux":
        return None
    prctl, parent = ctypes.CDLL(None).prctl, os.getpid()

    def arrange() -> None:
        prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        if os.getppid() != parent:
            os._exit(1)
        if niceness:
            level = max(os.nice(niceness), 0)
            with suppress(OSError):  # Linux may share the cores among sessions first.
                Path("/proc/self/autogroup").write_bytes(b"%d" % level)

    return arrange
