"""The methane rule on Quix Streams, with fastavro and its own store. It shares no code with us.

Arguments: a folder for state, the folder of .avsc files, the source topic and the output topic.
"""

import json
import math
import os
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from io import BytesIO
from pathlib import Path
from threading import Thread
from typing import Any

import fastavro
from quixstreams import Application, State

FILES = {201: "0201-mine.Snapshot.avsc", 202: "0202-mine.Definitions.avsc"}
LEVELS = "cleared", "major", "critical"
UNTRUSTED = {2, 4, 5, 6, 7, 8, 9}
COLUMNS = "kind", "substation", "point", "time", "value", "reported_state"


class Ready(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        self.send_response(200)
        self.end_headers()


def judge(event: dict[str, Any], state: State) -> list[str]:
    """A point is its three limits, its last time and its level."""
    points, alarms = state.get("points", {}), []
    for row in event.get("rows", ()):
        limits = [math.inf if row[n] is None else row[n] for n in ("warn", "stop", "restart")]
        subject = f"{row['kind']} {row['substation']}/{row['point']}"
        # JSON has no infinity.
        points[subject] = [min(each, 1e300) for each in limits] + points.get(subject, [0, 0])[-2:]
    rows = zip(*(event.get(each, ()) for each in COLUMNS), strict=True)
    for kind, substation, number, time, value, reported in rows:
        point = points.get(subject := f"{kind} {substation}/{number}")
        if point is None or time <= point[3]:
            continue
        warn, stop, restart, _, before = point
        point[3] = time
        if value is None or reported in UNTRUSTED:
            continue
        level = 2 if value >= stop or (before == 2 and value >= restart) else int(value >= warn)
        if level != before:
            point[4] = level
            alarms.append(f"{subject},{time},{LEVELS[level]}")
    state.set("points", points)
    return alarms


def main(state_dir: str, avro: str, source: str, output: str) -> None:
    # Times are read as integers: making a datetime of each would slow the peer by much.
    texts = {
        n: Path(avro, name).read_text().replace("logicalType", "_") for n, name in FILES.items()
    }
    schemas = {n: fastavro.parse_schema(json.loads(text)) for n, text in texts.items()}

    def read(value: bytes) -> Any:
        schema = schemas.get(int.from_bytes(value[1:5]))
        return schema and fastavro.schemaless_reader(BytesIO(value[5:]), schema, None)

    app = Application(
        os.environ["FIELDSTREAM_KAFKA"],
        consumer_group="quix",
        auto_offset_reset="earliest",
        state_dir=state_dir,
        commit_interval=10,
        loglevel="WARNING",
        consumer_extra_config={"fetch.queue.backoff.ms": 10},
    )
    events = app.dataframe(app.topic(source, value_deserializer="bytes")).apply(read).filter(bool)
    alarms = events.apply(judge, stateful=True, expand=True)
    alarms.to_topic(app.topic(output, value_serializer="string"))
    ready = HTTPServer(("127.0.0.1", int(os.environ["FIELDSTREAM_OPS_PORT"])), Ready)
    Thread(target=ready.serve_forever, daemon=True).start()
    app.run()


if __name__ == "__main__":
    main(*sys.argv[1:])
