"""`xdmconv validate` and `xdmconv records` against jsonschema and jsonschema-rs."""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.measuring import Command, measure, medians, print_header, print_row
from benchmarks.record_events import write_events

_SCHEMA = Path(__file__).parents[1] / "fixtures" / "records" / "purchase-event.schema.json"
_PEERS = [sys.executable, Path(__file__).with_name("record_peers.py")]


def prepare(folder: Path, count: int) -> None:
    """The events, and the schemas of the peers."""
    for names in ("compat", "standard"):
        write_events(folder / f"{names}.jsonl", count, names)
    with (folder / "tenfold.jsonl").open("wb") as tenfold:
        for _ in range(10):
            with (folder / "compat.jsonl").open("rb") as events:
                shutil.copyfileobj(events, tenfold)
    measure([*_PEERS, "prepare", _SCHEMA, folder])


def compare(work: str, folder: Path, runs: int) -> None:
    writes = work != "Validate"

    def peer(engine: str) -> Callable[[Path], Command]:
        return lambda out: [*_PEERS, engine, folder, *([out / "out.parquet"] if writes else [])]

    def ours(data: str) -> Callable[[Path], Command]:
        start, files = [sys.executable, "-m", "xdmconv"], [_SCHEMA, folder / f"{data}.jsonl"]
        if writes:
            return lambda out: [*start, "records", *files, "-o", out / "out.parquet"]
        return lambda _: [*start, "validate", *files]

    contestants = {
        "jsonschema": peer("jsonschema"),
        "jsonschema-rs": peer("jsonschema-rs"),
        "xdmconv": ours("compat"),
        "xdmconv, renaming from standard names": ours("standard"),
    }
    results = medians(list(contestants.values()), runs)
    for name, result in zip(contestants, results, strict=True):
        print_row(work, name, result, f"{results[0].seconds / result.seconds:.1f}")
    print_row(work, "xdmconv, ten times the records", *medians([ours("tenfold")], runs=1), "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=200_000, help="default: 200,000")
    parser.add_argument("--runs", type=int, default=3, help="default: 3")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        prepare(Path(scratch), options.records)
        print_header("Work", "By", "Time and memory", "Times as fast as jsonschema")
        for work in ("Validate", "To Parquet"):
            compare(work, Path(scratch), options.runs)


if __name__ == "__main__":
    main()
