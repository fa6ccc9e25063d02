"""The water ingress, with small messages and with batches, and the size of the compact form."""

import gzip
import json
import random
import time
from pathlib import Path
from typing import Any

from benchmarks.http_ingress import contest
from benchmarks.http_load import load, request
from benchmarks.measure import report
from schemas.water.site import Project

SUCCESS = [b'"rejected":0']
BATCH = 1000


def message(project: Project, readings: int, seed: int, compact: bool = False) -> bytes:
    rng, now = random.Random(seed), int(time.time()) - seed
    updates: Any = [
        {"id": f"device{n // 10}.sensor_{n % 10}", "dt": now, "v": round(rng.uniform(0, 100), 2)}
        for n in range(readings)
    ]
    if compact:
        updates = {name: [each[name] for each in updates] for name in updates[0]}
    fields = [{"id": project.id, "updates": updates}]
    body = {"id": str(seed), "ver": "1.0", "type": "mdata", "fields": fields}
    return json.dumps(body, separators=(",", ":")).encode()


def requests_of(projects: list[Project], readings: int, compact: bool = False) -> list[bytes]:
    return [
        request(
            "/v1/messages",
            message(each, readings, n, compact),
            {"Authorization": f"Bearer {each.token.get_secret_value()}"},
        )
        for n, each in enumerate(projects)
    ]


async def run(folder: Path) -> None:
    projects = [Project(id=f"nx_zw_spt_{n}", token=f"token-{n:020}") for n in range(200)]
    async with contest(folder, "water", projects) as running:
        await running.run(requests_of(projects, 3), SUCCESS)
        for form, compact in (("objects", False), ("arrays", True)):
            batches = requests_of(projects, BATCH, compact)
            outcome = await load(running.url, batches, SUCCESS, 3, connections=16)
            assert not outcome.refused, outcome.last_refusal
            report(f"Batches of {BATCH}, as {form}", BATCH * outcome.rate, "readings/s")
    for readings in (3, 50, BATCH):
        objects, arrays = (message(projects[0], readings, 1, each) for each in (False, True))
        zipped = 100 * (1 - len(gzip.compress(arrays)) / len(gzip.compress(objects)))
        saved = 100 * (1 - len(arrays) / len(objects))
        report(f"Arrays save, with {readings} readings (gzipped: {zipped:.0f}%)", saved, "%")
