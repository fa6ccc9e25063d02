"""`python -m benchmarks [NAME ...]` runs those named, or `all`; by default the headline ones."""

import os
import pkgutil
import platform
import resource
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import uvloop

from benchmarks.measure import core_times, report
from runtime.logs import configure_logs

SCRIPTS = ("__main__", "quix_peer", "without")
INGRESSES = "vapor", "fsu", "water"
HEADLINE = *INGRESSES, "sink", "columns", "workers", "mine", "processor", "idle", "imports"


def main() -> None:
    listed = [each.name for each in pkgutil.iter_modules([str(Path(__file__).parent)])]
    modules = {name: import_module(f"benchmarks.{name}") for name in listed if name not in SCRIPTS}
    known = {name: each for name, each in modules.items() if hasattr(each, "run")}
    chosen = list(known) if sys.argv[1:] == ["all"] else sys.argv[1:] or HEADLINE
    if unknown := set(chosen) - known.keys():
        sys.exit(f"{', '.join(unknown)}: expected {', '.join(known)}")
    configure_logs("error")
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for name in chosen:
        print(f"\n== {name}: {(known[name].__doc__ or '').splitlines()[0]}", flush=True)
        before = core_times()
        with tempfile.TemporaryDirectory(prefix="fieldstream-bench-") as folder:
            uvloop.run(known[name].run(Path(folder)))
        stolen, whole = (b - a for a, b in zip(before, core_times(), strict=True))
        report("The host kept the cores from us", 100 * stolen / whole, "% of the time")


if __name__ == "__main__":
    main()
