"""The older commit that a benchmark runs beside this one: `make bench AGAINST=commit`."""

import asyncio
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

from fieldstream.registry.file import as_yaml
from schemas.site import Entry
from tests.live import COMMAND, Live, environment
from tests.releases.release import ROOT, TOKENS, Release

COMMIT = os.environ.get("BENCH_AGAINST") or "147171e"
Command = tuple[str, ...]
SETTINGS = TOKENS | {"site_rate": "1000000"}
"""Every release takes these."""


@cache
def commands() -> tuple[Command, Command]:
    """`fieldstream` of this checkout, and of that commit."""
    asked = "git", "rev-parse", "--verify", "--quiet", "--end-of-options", f"{COMMIT}^{{commit}}"
    found = subprocess.run(asked, cwd=ROOT, capture_output=True, text=True).stdout.strip()
    if not found:
        sys.exit(f"AGAINST={COMMIT}: this clone has no such commit.")
    return COMMAND, Release(found, ROOT / ".tools/releases" / found).command


def without(part: str) -> Command:
    """`fieldstream` with a library in the place of a part of our own."""
    return sys.executable, "-P", str(Path(__file__).with_name("without.py")), part


async def import_file(live: Live, command: Command, file: Path) -> float:
    """Returns the command's CPU seconds."""
    argv, env = [*command, "sites", "import", file], environment(live.given)
    with subprocess.Popen(argv, env=env, stdout=subprocess.DEVNULL) as process:
        _, status, usage = await asyncio.to_thread(os.wait4, process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime


async def register(live: Live, command: Command, *entries: Entry) -> None:
    """By the release's own command, since an older one may not read our records."""
    (file := live.folder / "sites.yaml").write_text(as_yaml(entries), encoding="utf-8")
    await import_file(live, command, file)
