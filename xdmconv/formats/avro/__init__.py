"""Apache Avro: schemas, and the headers of data files."""

import re
from typing import Final

from xdmconv.formats.plugin import Format, Option, lazy
from xdmconv.formats.source import Source

MAGIC: Final = b"Obj\x01"


def _recognises(source: Source) -> bool:
    if source.value is not None:
        return _is_avro(source.value)
    text = source.preview
    if text.startswith(MAGIC.decode()):
        return True
    # The quotes are escaped where a schema registry has wrapped the schema in a string.
    named_type = r'"type\\?"\s*:\s*\\?"(?:record|enum|fixed)\\?"'
    its_content = r'"(?:fields|symbols|size)\\?"\s*:\s*[\[\d]'
    return all(re.search(each, text) for each in (r"\A\s*[{\[/]", named_type, its_content))


def _is_avro(value: object) -> bool:
    return any(
        isinstance(node, dict) and node.get("type") in ("record", "error", "enum", "fixed")
        for node in (value if isinstance(value, list) else [value])
    )


FORMAT = Format(
    summary="Apache Avro schemas, and the headers of data files",
    extensions=(".avsc", ".avro", ".json"),
    recognises=_recognises,
    parse=lazy("xdmconv.formats.avro.parse:parse"),
    parse_options=(Option("select", "take the type with this name", "list", metavar="ID"),),
    emit=lazy("xdmconv.formats.avro.emit:emit"),
    emit_together=lazy("xdmconv.formats.avro.emit:emit_together"),
    emit_options=(
        Option("namespace", "the namespace of the Avro types, such as com.acme", metavar="NAME"),
    ),
    native_types=lazy("xdmconv.formats.avro.emit:native_types"),
)
