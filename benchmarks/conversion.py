"""xdmconv against datamodel-code-generator and avrotize, on Adobe's library."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from benchmarks.bundling import write_bundles
from benchmarks.measuring import Command, measure, medians, print_header, print_row

_FOLDERS = ("components", "extensions", "schemas")
_ORDER = "components/datatypes/data/order.schema.json"
_ANALYTICS = "extensions/adobe/experience/analytics-experienceevent.schema.json"
_IMPORT = "import sys; sys.path.insert(0, sys.argv[1]); import {}"


class Work(NamedTuple):
    title: str
    ours: Callable[[Path], Command]
    peer: Callable[[Path], Command]
    runs: int


class Contest:
    def __init__(self, checkout: Path, ours: Path, peers: Path, scratch: Path) -> None:
        self.checkout, self.ours, self.peers = checkout, ours / "bin", peers / "bin"
        self.scratch, self.bundle_folder = scratch, scratch / "bundles"
        self.folders = [checkout / name for name in _FOLDERS]
        self.bundle_folder.mkdir()
        files = sorted(file for folder in self.folders for file in folder.rglob("*.schema.json"))
        self.bundles = write_bundles(files, self.bundle_folder)

    def xdmconv(self, schema: str | None, *target: str) -> Callable[[Path], Command]:
        sources = [self.checkout / schema] if schema else self.folders
        command = [self.ours / "xdmconv", "convert", *sources, "--schemas", self.checkout]
        return lambda out: [*command, "--to", *target, "-o", f"{out}/"]

    def codegen(self, schema: str) -> Callable[[Path], Command]:
        command = [
            self.peers / "datamodel-codegen",
            "--input",
            self.bundles[self.checkout / schema],
        ]
        command += [
            "--input-file-type",
            "jsonschema",
            "--output-model-type",
            "pydantic_v2.BaseModel",
        ]
        command += ["--formatters", "builtin", "--no-allow-remote-refs"]
        return lambda out: [*command, "--output", out / "models.py"]

    def avrotize(self, schema: str) -> Callable[[Path], Command]:
        bundle = self.bundles[self.checkout / schema]
        return lambda out: [self.peers / "avrotize", "j2a", bundle, "--out", out / "out.avsc"]

    def loop(self, target: str) -> Callable[[Path], Command]:
        script = Path(__file__).with_name("peer_loop.py")
        return lambda out: [self.peers / "python", script, target, self.bundle_folder, out]

    def importing(
        self, generate: Callable[[Path], Command], name: str
    ) -> Callable[[Path], Command]:
        """Import a generated module, with its bytecode already cached."""
        folder = self.scratch / name
        folder.mkdir()
        measure(generate(folder))
        (module,) = folder.glob("*.py")
        command: Command = [self.ours / "python", "-c", _IMPORT.format(module.stem), folder]
        measure(command)
        return lambda _: command

    def works(self) -> list[Work]:
        ours, every = self.xdmconv, f"All {len(self.bundles)} schemas"
        analytics = ours(_ANALYTICS, "pydantic"), self.codegen(_ANALYTICS)
        imports = self.importing(analytics[0], "ours"), self.importing(analytics[1], "peer")
        postgres = ours(None, "sql", "--dialect", "postgres")
        return [
            Work("Order to pydantic", ours(_ORDER, "pydantic"), self.codegen(_ORDER), 15),
            Work("Order to Avro", ours(_ORDER, "avro"), self.avrotize(_ORDER), 15),
            Work("Analytics ExperienceEvent to pydantic", *analytics, 7),
            Work("Importing that module", *imports, 7),
            Work(f"{every} to pydantic", ours(None, "pydantic"), self.loop("pydantic"), 3),
            Work(f"{every} to Avro", ours(None, "avro"), self.loop("avro"), 5),
            Work(f"{every} to PostgreSQL", postgres, self.loop("postgres"), 5),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="a checkout of adobe/xdm")
    parser.add_argument("--ours", type=Path, required=True, help="an environment with xdmconv")
    parser.add_argument("--peers", type=Path, required=True, help="one with peers.txt installed")
    parser.add_argument("--match", default="", help="only the rows whose title contains this")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        contest = Contest(options.checkout, options.ours, options.peers, Path(scratch))
        print_header("Work", "xdmconv", "Peer", "Times as fast")
        for work in contest.works():
            if options.match in work.title:
                ours, peer = medians([work.ours, work.peer], work.runs)
                print_row(work.title, ours, peer, f"{peer.seconds / ours.seconds:.1f}")


if __name__ == "__main__":
    main()
