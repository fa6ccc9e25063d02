"""What every benchmark measures, and how it prints it."""

import os
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from tests.live import OFFSET, get

BENCH_OFFSET = OFFSET + 700


def peak_mb(pid: int) -> float:
    """The most resident memory that the process has had."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def cpu_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def core_times() -> tuple[int, int]:
    """Ticks that a virtual machine's host has kept from its cores, and all of their ticks."""
    ticks = list(map(int, Path("/proc/stat").read_text().split()[1:9]))
    return ticks[-1], sum(ticks)


def percentile(values: Sequence[float], share: float = 0.99) -> float:
    return sorted(values)[min(len(values) - 1, int(share * len(values)))]


def paired(ours: Sequence[float], theirs: Sequence[float]) -> tuple[float, float]:
    """Our median, and the peer's figure that gives the median of the rounds' ratios. They are
    compared round by round, since a shared machine's speed drifts."""
    figure = median(ours)
    return figure, figure / median(a / b for a, b in zip(ours, theirs, strict=True))


def report(what: str, value: float, unit: str = "", beside: float | None = None) -> None:
    """`beside` is the peer's figure from the same run."""
    ratio = f"   {value / beside:.2f}× of {_figure(beside)}" if beside else ""
    print(f"{what:<60} {_figure(value):>10} {unit}{ratio}", flush=True)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


async def metric(ops_port: int, name: str) -> float:
    """The sum over its labels."""
    _, text = await get(f"http://127.0.0.1:{ops_port}/metrics")
    lines = (each for each in text.splitlines() if each.startswith((f"{name}{{", f"{name} ")))
    return sum(float(each.rpartition(" ")[2]) for each in lines)
