"""Text from bytes, as people save them."""

import codecs

from xdmconv.ir.errors import SourceError, UsageError

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes show, by a byte-order mark or UTF-16's zero bytes."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    zeros = [byte == 0 for byte in start[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else None


def decode(data: bytes, file: str, encoding: str | None = None) -> str:
    """The text of a file. `encoding` serves one that is neither marked nor valid UTF-8.

    A code page is never guessed: the wrong one would change names and enum values in silence.
    """
    marked = marked_encoding(data)
    try:
        return data.decode(marked or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        if encoding is None or marked:
            raise _undecodable(error, file, marked or "utf-8") from None
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise _undecodable(error, file, encoding) from None
    except (LookupError, UnicodeError):
        remedy = "Name one such as cp1252, latin-1 or shift_jis."
        raise UsageError(f"{encoding!r} is no known text encoding", remedy=remedy) from None


def _undecodable(error: UnicodeDecodeError, file: str, encoding: str) -> SourceError:
    line = error.object.count(b"\n", 0, error.start) + 1
    return SourceError(
        f"byte 0x{error.object[error.start]:02X} is not valid {encoding.upper()}",
        file=file,
        place=f"line {line}",
        remedy="Save the file as UTF-8, or name its encoding: --encoding cp1252 for Windows-1252.",
    )
