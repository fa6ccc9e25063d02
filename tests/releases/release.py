"""A released commit, built from git's history in a virtual environment of its own."""

import asyncio
import os
import shutil
import subprocess
from contextlib import asynccontextmanager
from pathlib import Path

from tests.live import BASE, TOKEN, Live, die_with_parent, environment

ROOT = Path(__file__).parents[2]
HOLD_THE_SERVERS = """
import asyncio, sys
from tests.live import Live

async def main():
    async with Live.servers(sys.argv[1], int(sys.argv[2])):
        print("ready", flush=True)
        await asyncio.to_thread(sys.stdin.read)

asyncio.run(main())
"""
TOKENS = {"api_tokens": f"tester:command:{TOKEN}"}
"""The first release has no role `handle`."""


class Release:
    def __init__(self, commit, folder):
        self._source, self._python = folder, folder / ".venv/bin/python"
        self.command = str(self._python), "-P", "-m", "fieldstream"
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        assert archive.returncode == 0, f"the clone must have its whole history: {archive.stderr}"
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
        uv = shutil.which("uv") or ROOT / ".tools/bin/uv"
        env = os.environ | {"UV_PROJECT_ENVIRONMENT": str(folder / ".venv")}
        sync = uv, "sync", "--quiet", "--frozen", "--no-dev", "--extra", "local"
        subprocess.run(sync, cwd=folder, env=env, check=True)

    def demo(self, data, offset):
        args = "demo", "--data-dir", data, "--port-offset", str(offset), "--no-stay"
        options = {
            "env": environment(BASE | TOKENS),
            "preexec_fn": die_with_parent,
            "stdout": subprocess.PIPE,
        }
        subprocess.run([*self.command, *args], cwd=self._source, check=True, **options)

    @asynccontextmanager
    async def servers(self, data, offset):
        """Its Kafka and ClickHouse with no role, so that no row changes."""
        with subprocess.Popen(
            [self._python, "-c", HOLD_THE_SERVERS, data, str(offset)],
            cwd=self._source,
            env=environment({}),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            preexec_fn=die_with_parent,
        ) as holder:
            assert await asyncio.to_thread(holder.stdout.readline) == b"ready\n"
            yield Live(data, offset, BASE)
