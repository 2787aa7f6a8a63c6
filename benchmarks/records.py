"""Time `xdmconv validate` and `xdmconv records` beside jsonschema: python benchmarks/records.py

Each figure is a whole process. The status is 1 if a target is missed.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from record_events import write_events

HERE = Path(__file__).resolve().parent
SCHEMA = HERE.parent / "fixtures" / "records" / "purchase-event.schema.json"
XDMCONV = ["-m", "xdmconv"]
PEERS = HERE / "record_peers.py"
SPEEDUPS = {"validate": 15, "to Parquet": 8}
MOST_MEGABYTES = 400
MOST_GROWTH = 1.1


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def measure(arguments: list[object], runs: int = 1) -> Cost:
    """The medians of some runs of this interpreter."""
    costs = []
    for _ in range(runs):
        started = time.perf_counter()
        command = [sys.executable, *map(str, arguments)]
        process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        messages = process.stderr.read() if process.stderr else ""
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"{' '.join(command)} failed:\n{messages}")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        costs.append(Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak))
    return Cost(*map(statistics.median, zip(*costs, strict=True)))


def prepare(folder: Path, count: int) -> None:
    """The events, and the schemas of the peers."""
    for names in ("compat", "standard"):
        write_events(folder / f"{names}.jsonl", count, names)
    with (folder / "tenfold.jsonl").open("wb") as tenfold:
        for _ in range(10):
            with (folder / "compat.jsonl").open("rb") as events:
                shutil.copyfileobj(events, tenfold)
    # A child's peak memory starts at its parent's, so pyarrow is kept out of this process.
    measure([PEERS, "prepare", SCHEMA, folder])


def compare(work: str, folder: Path, runs: int) -> bool:
    """Print the rows for one kind of work, and tell whether its targets are met."""
    output = folder / "out.parquet"

    def peer(engine: str, runs: int) -> Cost:
        return measure([PEERS, engine, folder, *([] if work == "validate" else [output])], runs)

    def ours(data: str, runs: int) -> Cost:
        command = ["validate"] if work == "validate" else ["records", "-o", output]
        return measure([*XDMCONV, *command, SCHEMA, folder / f"{data}.jsonl"], runs)

    def show(label: str, cost: Cost, scale: int = 1) -> None:
        wall, cpu = (scale * base / own for base, own in zip(baseline[:2], cost[:2], strict=True))
        figures = f"{cost.seconds:7.2f} {wall:6.1f}x {cost.cpu_seconds:7.2f} {cpu:6.1f}x"
        print(f"{work:<11} {label:<33} {figures} {cost.megabytes:8.0f}", flush=True)

    suffix = "" if work == "validate" else " + from_pylist"
    baseline = peer("jsonschema", 1)
    show(f"jsonschema{suffix}", baseline)
    show(f"jsonschema-rs{suffix}", peer("jsonschema-rs", runs))
    show("xdmconv", plain := ours("compat", runs))
    show("xdmconv, from standard names", ours("standard", runs))
    show("xdmconv, ten times the records", tenfold := ours("tenfold", 1), scale=10)
    is_fast = baseline.seconds / plain.seconds >= SPEEDUPS[work]
    return is_fast and tenfold.megabytes <= min(MOST_MEGABYTES, MOST_GROWTH * plain.megabytes)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=200_000, help="default: 200,000")
    parser.add_argument("--runs", type=int, default=3, help="of each quick command; default: 3")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        prepare(folder, arguments.records)
        megabytes = (folder / "compat.jsonl").stat().st_size / 1e6
        print(f"{arguments.records:,} events, {megabytes:.0f} MB of JSON Lines")
        print(
            f"{'work':<11} {'by':<33} {'wall s':>7} {'speed':>7} {'CPU s':>7} {'speed':>7}  peak MB"
        )
        missed = [work for work in SPEEDUPS if not compare(work, folder, arguments.runs)]
    print(f"targets missed: {', '.join(missed)}" if missed else "all targets met")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
