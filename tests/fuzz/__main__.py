"""`python -m tests.fuzz SECONDS [TARGET…]`. An input that fails is saved under `findings/`, where
the tests then run it for good."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.fuzz.targets import TARGETS

FINDINGS = Path(__file__).with_name("findings")
HANG_S = 20
OPTIONS = (
    f"-timeout={HANG_S}",
    # Past the timeout, so never: on a busy machine any input may be slow once.
    f"-report_slow_units={100 * HANG_S}",
    "-max_len=4096",
    "-rss_limit_mb=1024",
    "-print_final_stats=1",
)


def fuzz(name, seconds):
    """Whether the target passed, and its closing line."""
    inputs, saved = 0, None
    with tempfile.TemporaryDirectory() as corpus:
        for number, each in enumerate(TARGETS[name][1]()):
            Path(corpus, str(number)).write_bytes(each)
        command = [sys.executable, "-m", "tests.fuzz.engine", name, corpus, *OPTIONS]
        command += [f"-max_total_time={seconds}", f"-artifact_prefix={FINDINGS}/{name}-"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, errors="replace") as engine:
            for line in engine.stderr:
                sys.stderr.write(line)
                if line.startswith("stat::number_of_executed_units:"):
                    inputs = int(line.split()[-1])
                saved = line.partition("Test unit written to ")[2].strip() or saved
    failure = f"FAILED on {saved}" if saved else f"FAILED with exit code {engine.returncode}"
    passed = engine.returncode == 0
    return passed, f"{name}: {inputs:,} inputs, {'no finding' if passed else failure}"


parser = argparse.ArgumentParser(prog="python -m tests.fuzz")
parser.add_argument("seconds", type=int, help="the time for each target")
parser.add_argument("targets", nargs="*", help=f"of {', '.join(TARGETS)}; all by default")
given = parser.parse_args()
if unknown := [each for each in given.targets if each not in TARGETS]:
    parser.error(f"{unknown[0]!r} is not a target; expected {', '.join(TARGETS)}")
if given.seconds < 1:
    parser.error(f"seconds is {given.seconds}; expected 1 or more")
FINDINGS.mkdir(exist_ok=True)
results = [fuzz(each, given.seconds) for each in given.targets or TARGETS]
print(*(line for _, line in results), sep="\n")
sys.exit(not all(passed for passed, _ in results))
