"""Text for people to read."""


def printable(text: str) -> str:
    r"""One line, with anything that a terminal would act on written as an escape.

    >>> print(printable("a\x1b[2J\nb"))
    a\x1b[2J\nb
    """
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """`1 loss`, `1,200 losses`."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
