"""Writing JSON for people to review: indented, with short plain values on one line."""

import json
from collections.abc import Callable
from json.encoder import encode_basestring

from xdmconv.ir.types import Json

_WIDTH = 100

compact_json: Callable[[Json], str] = json.JSONEncoder(ensure_ascii=False).encode
"""JSON on one line."""


def pretty_json(value: Json) -> str:
    """The whole text of a JSON file."""
    return _render(value, "\n", 0) + "\n"


def _render(value: Json, newline: str, lead: int) -> str:
    """`newline` ends in the current indentation; `lead` is the width of the key before."""
    if type(value) is str:
        return encode_basestring(value)
    inner = newline + "  "
    if isinstance(value, dict):
        opening, closing = "{}"
        parts = [
            f"{encode_basestring(key)}: {_render(item, inner, len(key) + 4)}"
            for key, item in value.items()
        ]
    elif isinstance(value, (list, tuple)):
        opening, closing = "[]"
        parts = [_render(item, inner, 0) for item in value]
    else:
        return "null" if value is None else compact_json(value)
    if sum(map(len, parts)) + 2 * len(parts) + len(newline) + lead <= _WIDTH:
        line = ", ".join(parts)
        if "\n" not in line:
            return f"{opening}{line}{closing}"
    if not parts:
        return opening + closing
    return f"{opening}{inner}{f',{inner}'.join(parts)}{newline}{closing}"
