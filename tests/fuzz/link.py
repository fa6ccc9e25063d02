"""The charger's frame cutter and link layer, under any order of bytes, sends and clock steps.

The first byte chooses the rules. Each step is then an action and a number, a byte each.
"""

from collections import deque
from io import BytesIO

from ingress.charger import frames
from ingress.charger.link import Garbage, Identification, Information, Link, Outgoing, Rules
from tests.ingress.charger.wire_bytes import IDENTIFICATION, i_frame

RULES = (
    Rules(),
    Rules(strict=False),
    Rules(k=1, w=1),
    Rules(k=2, w=12, t1=1, t2=30, t3=0.5, heartbeat=600),
)
BYTES, INFORM, CONFIRM, CONTROL, STORE, SEND, FLOOD, WAIT = range(8)


class Bench:
    """Drives a link as a connection does, and holds what it writes to the protocol."""

    def __init__(self, rules):
        self.rules, self.link, self.now = rules, Link(0, Rules()), 0.0
        self.opened = False
        self.waiting = deque()
        self.informed = self.stored = self.sent = self.acknowledged = 0

    def step(self, action, number, source):
        link = self.link
        if action == BYTES:
            self.receive(source.read(number))
        elif action == INFORM:
            self.receive(i_frame(bytes(number), self.informed, self.acknowledged))
        elif action == CONFIRM:
            self.receive(frames.s_frame(max(0, self.sent - number)))
        elif action == CONTROL:
            self.receive(frames.u_frame(number))
        elif action == STORE:
            for _ in range(min(number, len(self.waiting))):
                link.stored(arrival := self.waiting.popleft(), self.now)
                self.stored = (arrival.number + 1) % frames.MODULUS
                self.check()
        elif action == WAIT:
            self.wait(self.now + number / 2)
        elif self.opened:
            for _ in range(number // 4 if action == FLOOD else 1):
                link.send(Outgoing(b"x", self.now + number, self._on_acknowledged), self.now)
        self.check()

    def receive(self, data):
        for arrival in self.link.receive(data, self.now):
            assert arrival.frame
            if isinstance(arrival, Garbage):
                assert arrival.error.cause and str(arrival.error)
            elif isinstance(arrival, Information):
                self.waiting.append(arrival)
                self.informed = (arrival.number + 1) % frames.MODULUS
            elif isinstance(arrival, Identification) and not self.opened:
                self.opened = True
                self.link.open(self.rules, b"", self.now)

    def wait(self, until):
        while not self.link.closed and (deadline := self.link.deadline()) <= until:
            self.now = max(self.now, deadline)
            self.link.tick(self.now)
            assert self.link.closed or self.link.deadline() > self.now, "the timer would spin"
        self.now = until

    def check(self):
        splitter = frames.Splitter()
        splitter.feed(self.link.take())
        while frame := splitter.next():
            sent, received = frames.sequence_numbers(frame)
            if frames.is_i_frame(frame):
                assert sent == self.sent % frames.MODULUS
                self.sent += 1
            if frame[frames.HEADER_BYTES] & 3 != 3:
                assert received == self.stored, "only what is stored is acknowledged"
        assert not splitter.rest
        assert 0 <= self.sent - self.acknowledged <= self.rules.k

    def _on_acknowledged(self):
        self.acknowledged += 1


def target(data):
    bench, source = Bench(RULES[sum(data[:1]) % len(RULES)]), BytesIO(data[1:])
    while len(step := source.read(2)) == 2:
        bench.step(step[0] % 8, step[1], source)
    bench.wait(bench.now + 1000)
    assert bench.link.closed, "a silent pile keeps its connection"
    bench.link.finish()
    stream = data[3:]
    assert _cut(stream, len(data) + 1) == _cut(stream, 1 + sum(data[:1]) // len(RULES))


def _cut(stream, size):
    """How a stream is read must not depend on how it was chunked."""
    link, arrivals = Link(0, Rules()), []
    for start in range(0, len(stream), size):
        arrivals += link.receive(stream[start : start + size], 0)
    read = [each.error.cause if isinstance(each, Garbage) else each for each in arrivals]
    return read, link.closed, link.take()


def seeds():
    def raw(data):
        return bytes([BYTES, len(data)]) + data

    begun = raw(IDENTIFICATION) + bytes([CONTROL, frames.STARTDT_CON])
    whole = IDENTIFICATION + frames.u_frame(frames.STARTDT_CON) + i_frame(b"a") + i_frame(b"b", 1)
    scripts = [
        raw(whole + frames.s_frame(0)),
        raw(whole[:2]) + raw(whole[2:25]) + bytes([WAIT, 9]) + raw(whole[25:]) + bytes([STORE, 2]),
        begun + bytes([INFORM, 9] * 7 + [STORE, 7, WAIT, 21, SEND, 5, CONFIRM, 0]),
        begun + bytes([FLOOD, 255, CONFIRM, 1, WAIT, 20] * 5),
        begun + bytes([WAIT, 100, INFORM, 1, WAIT, 4, CONTROL, frames.TESTFR_CON]),
        begun + bytes([CONTROL, frames.STOPDT_ACT, SEND, 1, WAIT, 4, CONTROL, frames.STARTDT_ACT]),
    ]
    return [bytes([rules]) + each for rules in range(len(RULES)) for each in scripts]
