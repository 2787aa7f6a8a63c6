"""Messages on standard error."""

import io
import sys
from collections import Counter

from xdmconv.text.display import printable


def use_utf8() -> None:
    """Output is UTF-8 with plain newlines, whatever the console or locale."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def print_note(message: str) -> None:
    print(printable(message), file=sys.stderr)


def print_error(message: str) -> None:
    print_note(f"error: {message}")


def tally(counts: Counter[str]) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in counts.most_common())
