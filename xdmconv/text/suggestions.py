"""Remedies for a mistyped name."""

from collections.abc import Iterable

_MOST_LISTED = 20


def did_you_mean(given: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or else lists them."""
    from difflib import get_close_matches

    names = list(known)
    by_fold = {name.casefold(): name for name in names}
    if close := get_close_matches(given.casefold(), by_fold, n=1):
        return f"Did you mean {by_fold[close[0]]!r}?"
    more = ", ..." if len(names) > _MOST_LISTED else "."
    return f"Choose from: {', '.join(names[:_MOST_LISTED])}{more}" if names else "Remove it."
