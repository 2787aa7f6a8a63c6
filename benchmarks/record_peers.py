"""What one would write without xdmconv, as benchmarks/records.py runs it.

    record_peers.py prepare SCHEMA FOLDER
    record_peers.py jsonschema|jsonschema-rs FOLDER [OUT.parquet]

The peers are spared some of xdmconv's work: their schemas are made beforehand, with no `$ref`,
and they write dates and instants as the text that they are.
"""

import json
import sys
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any


def prepare(source: str, folder: Path) -> None:
    import pyarrow as pa

    import xdmconv

    document = xdmconv.to_xdm(xdmconv.load(source))
    schema = _inlined(document, document.pop("definitions", {}))
    (folder / "schema.json").write_text(json.dumps(schema), "utf-8")
    (folder / "schema.arrow").write_bytes(pa.schema(_arrow_type(schema)).serialize())


def _inlined(node: Any, definitions: dict[str, Any]) -> Any:
    """Without references and annotations, which only slow jsonschema down."""
    if not isinstance(node, dict):
        return node
    target = definitions[node["$ref"].rpartition("/")[2]] if "$ref" in node else {}
    kept = {k: v for k, v in (target | node).items() if not k.startswith(("$", "meta:"))}
    return {key: _inlined(value, definitions) for key, value in kept.items()}


def _arrow_type(node: Any) -> Any:
    import pyarrow as pa

    if "properties" in node:
        return pa.struct({name: _arrow_type(each) for name, each in node["properties"].items()})
    if node["type"] == "object":
        values = node.get("additionalProperties", {"type": "string"})
        return pa.map_(pa.string(), _arrow_type(values))
    if node["type"] == "array":
        return pa.list_(_arrow_type(node["items"]))
    names = {"integer": "int64", "number": "double", "boolean": "bool", "string": "string"}
    return pa.type_for_alias(names[node["type"]])


def _validator(engine: str, schema: Any) -> Callable[[Any], Any]:
    if engine == "jsonschema-rs":
        import jsonschema_rs

        return jsonschema_rs.Draft7Validator(schema, validate_formats=True).is_valid
    from jsonschema import Draft7Validator

    checker = Draft7Validator.FORMAT_CHECKER
    if missing := {"date", "date-time", "uri"} - checker.checkers.keys():
        sys.exit(f"jsonschema cannot check the formats {missing}: install xdmconv's test extra")
    return Draft7Validator(schema, format_checker=checker).is_valid


def run(engine: str, folder: Path, output: str | None = None) -> None:
    is_valid = _validator(engine, json.loads((folder / "schema.json").read_bytes()))

    def checked(line: bytes) -> Any:
        record = json.loads(line)
        return record if is_valid(record) else sys.exit(f"invalid record: {record}")

    with (folder / "compat.jsonl").open("rb") as lines:
        if output is None:
            for line in lines:
                checked(line)
            return
        import pyarrow as pa
        import pyarrow.parquet as pq

        target = pa.ipc.read_schema(pa.py_buffer((folder / "schema.arrow").read_bytes()))
        with pq.ParquetWriter(output, target) as writer:
            while records := [checked(line) for line in islice(lines, 10_000)]:
                writer.write_table(pa.Table.from_pylist(records, target))


if __name__ == "__main__":
    command, first, *rest = sys.argv[1:]
    if command == "prepare":
        prepare(first, Path(rest[0]))
    else:
        run(command, Path(first), *rest)
