"""Python expressions, laid out so that ruff's formatter leaves them alone.

What does not fit a line gets one item a line and a trailing comma, which holds at any line length.
"""

import unicodedata
from typing import Final, TypeAlias

from xdmconv.ir.types import Json

WIDTH: Final = 88
# A formatter joins a split string that fits its own line length, so split none that fits this one.
_WIDEST_SETTING: Final = 100
INDENT: Final = "    "


class Code:
    """An expression that is never split. `flat` is any expression's text on one line."""

    __slots__ = ("flat",)

    def __init__(self, flat: str) -> None:
        self.flat = flat

    def lines(self, indent: str, used: int) -> str:
        """The text, on a line with this indentation and `used` further columns taken."""
        if len(indent) + used + width(self.flat) <= WIDTH:
            return self.flat
        return self.split(indent, used)

    def split(self, indent: str, used: int) -> str:
        return self.flat


Item: TypeAlias = tuple[str, Code]
"""An expression after its prefix, such as `title=` or `"key": `."""


class Text(Code):
    """A string literal."""

    __slots__ = ("value",)

    def __init__(self, value: str) -> None:
        self.flat, self.value = quoted(value), value

    def split(self, indent: str, used: int) -> str:
        if len(indent) + used + width(self.flat) <= _WIDEST_SETTING:
            return self.flat
        inner = indent + INDENT
        fits = len(inner) + width(self.flat) <= _WIDEST_SETTING
        pieces = [self.flat] if fits else _pieces(self.value, max(WIDTH - len(inner), 16))
        return f"(\n{inner}" + f"\n{inner}".join(pieces) + f"\n{indent})"


class Brackets(Code):
    """A call, a list, a dict, or a subscript with several arguments."""

    __slots__ = ("closing", "items", "opening")

    def __init__(self, opening: str, items: list[Item], closing: str) -> None:
        self.opening, self.items, self.closing = opening, items, closing
        self.flat = f"{opening}{', '.join([prefix + item.flat for prefix, item in items])}{closing}"

    def split(self, indent: str, used: int) -> str:
        if not self.items:
            return self.flat
        inner = indent + INDENT
        rows = [
            f"{inner}{prefix}{item.lines(inner, width(prefix) + 1)},\n"
            for prefix, item in self.items
        ]
        return f"{self.opening}\n{''.join(rows)}{indent}{self.closing}"


class ListOf(Code):
    """`list[item]`. It takes no trailing comma, so it is the item that holds the split."""

    __slots__ = ("item",)

    def __init__(self, item: Code) -> None:
        self.flat, self.item = f"list[{item.flat}]", item

    def split(self, indent: str, used: int) -> str:
        inner = indent + INDENT
        item = self.item.split(inner, 0) if "," in self.item.flat else self.item.lines(inner, 0)
        return f"list[\n{inner}{item}\n{indent}]"


class OrNone(Code):
    """`type | None`."""

    __slots__ = ("type",)

    def __init__(self, type_: Code) -> None:
        self.flat, self.type = f"{type_.flat} | None", type_

    def split(self, indent: str, used: int) -> str:
        has_comma = "," in self.type.flat or isinstance(self.type, Brackets)
        text = self.type.split(indent, 0) if has_comma else self.type.lines(indent, 0)
        return f"{text}\n{indent}| None"


def call(function: str, *arguments: Code) -> Code:
    return Brackets(f"{function}(", [("", argument) for argument in arguments], ")")


def subscript(generic: str, *arguments: Code) -> Code:
    return Brackets(f"{generic}[", [("", argument) for argument in arguments], "]")


def literal(value: Json) -> Code:
    """A JSON value."""
    if isinstance(value, str):
        return Text(value)
    if isinstance(value, (list, tuple)):
        return Brackets("[", [("", literal(item)) for item in value], "]")
    if isinstance(value, dict):
        return Brackets("{", [(f"{quoted(k)}: ", literal(item)) for k, item in value.items()], "}")
    return Code(repr(value).replace("e+", "e"))


def regex(pattern: str) -> Code:
    """A pattern, as a raw string where that is easier to read."""
    is_plain = pattern.isprintable() and '"' not in pattern and not pattern.endswith("\\")
    if "\\" in pattern and is_plain and len(pattern) <= 60:
        return Code(f'r"{pattern}"')
    return Text(pattern)


def quoted(text: str) -> str:
    """A string literal, in double quotes unless single ones need fewer escapes."""
    if '"' not in text:
        return f'"{escaped(text)}"'
    quote = "'" if text.count('"') > text.count("'") else '"'
    return quote + escaped(text).replace(quote, f"\\{quote}") + quote


def escaped(text: str) -> str:
    """The text with backslashes and unprintable characters as escapes."""
    text = text.replace("\\", "\\\\")
    if text.isprintable():
        return text
    return "".join([char if char.isprintable() else ascii(char)[1:-1] for char in text])


def width(text: str) -> int:
    """The columns that the text takes in a terminal, which is how ruff measures a line."""
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - sum(unicodedata.category(char) in ("Mn", "Me") for char in text)


def _pieces(text: str, room: int) -> list[str]:
    """Literals of at most `room` columns that join to the text, cut after spaces if possible."""
    pieces = []
    start = 0
    while start < len(text):
        size = room - 2
        while True:
            end = start + size
            if end < len(text):
                end = text.rfind(" ", start, end) + 1 or end
            piece = quoted(text[start:end])
            if (excess := width(piece) - room) <= 0:
                break
            size = min(end, len(text)) - start - (excess + 9) // 10
        pieces.append(piece)
        start = end
    return pieces
