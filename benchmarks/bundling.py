"""Self-contained copies of XDM schemas, for converters that cannot resolve a `$id`.

Only the references change. Merging `allOf` is left to the converter, as it is to xdmconv.
"""

import json
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

_JSON_LD_CONTEXT = "/definitions/@context"


def write_bundles(files: list[Path], folder: Path) -> dict[Path, Path]:
    documents = {file: json.loads(file.read_text("utf-8-sig")) for file in files}
    by_id = {document["$id"]: document for document in documents.values()}
    bundles = {file: folder / f"schema{index}.json" for index, file in enumerate(files)}
    for file, bundle in bundles.items():
        bundle.write_text(json.dumps(_bundled(documents[file], by_id)))
    return bundles


def _bundled(root: dict[str, Any], by_id: dict[str, Any]) -> dict[str, Any]:
    definitions: dict[str, Any] = {}

    def define(reference: str, home: dict[str, Any]) -> str:
        uri, _, pointer = reference.partition("#")
        home = by_id[uri] if uri else home
        if home is root and not pointer:
            return "#"
        name = re.sub(r"\W+", "_", home["$id"].split("/", 3)[-1] + pointer)
        if name not in definitions:
            definitions[name] = target = home
            for step in unquote(pointer).split("/")[1:]:
                target = target[step.replace("~1", "/").replace("~0", "~")]
            definitions[name] = copy(target, home)
        return f"#/definitions/{name}"

    def copy(node: Any, home: dict[str, Any]) -> Any:
        if isinstance(node, list):
            return [copy(item, home) for item in node if not _is_context(item)]
        if not isinstance(node, dict):
            return node
        return {
            key: define(value, home) if key == "$ref" else copy(value, home)
            for key, value in node.items()
            if node is not home or key not in ("$id", "$schema", "definitions")
        }

    return {"$schema": root["$schema"], **copy(root, root), "definitions": definitions}


def _is_context(node: Any) -> bool:
    return isinstance(node, dict) and str(node.get("$ref")).endswith(_JSON_LD_CONTEXT)
