"""Timing whole processes."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

Command = Sequence[str | Path]

# A child's peak memory starts at its parent's, so a small process starts each one.
_LAUNCHER = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as file:
    print(time.perf_counter() - started, usage.ru_maxrss, file=file)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Measure(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"


def measure(command: Command) -> Measure:
    """The wall time and peak resident memory of one run, which must succeed."""
    with tempfile.NamedTemporaryFile("r") as result:
        launcher = [sys.executable, "-S", "-c", _LAUNCHER, result.name, *map(str, command)]
        done = subprocess.run(launcher, capture_output=True, text=True, env=_environment())
        if done.returncode:
            raise SystemExit(f"{' '.join(map(str, command))[:200]} failed:\n{done.stderr[-2000:]}")
        seconds, peak = result.read().split()
    return Measure(float(seconds), int(peak) / (2**20 if sys.platform == "darwin" else 2**10))


def medians(commands: Sequence[Callable[[Path], Command]], runs: int) -> list[Measure]:
    """Run the commands in turn, `runs` times. Each run gets an empty folder for its output."""
    measures: list[list[Measure]] = [[] for _ in commands]
    for _ in range(runs):
        for command, taken in zip(commands, measures, strict=True):
            with tempfile.TemporaryDirectory() as folder:
                taken.append(measure(command(Path(folder))))
    return [Measure(*map(statistics.median, zip(*taken, strict=True))) for taken in measures]


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print_row(*("---" for _ in titles))


def _environment() -> dict[str, str]:
    """As a user has it: Python may keep bytecode."""
    return {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
