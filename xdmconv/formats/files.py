"""Listing the files of a folder in the same order on every machine."""

import os
from pathlib import Path

_NEVER_SEARCHED = ("node_modules", "__pycache__", "__MACOSX")


def files_below(folder: Path | str, recursive: bool = True) -> list[str]:
    """A folder's own files by name, then each subfolder's. Hidden ones are passed over."""
    found: list[str] = []
    seen: set[str] = set()
    for parent, folders, files in os.walk(folder, followlinks=True):
        if os.path.islink(parent) or not seen:
            if (real := os.path.realpath(parent)) in seen:
                folders.clear()
                continue
            seen.add(real)
        wanted = (name for name in folders if name[0] != "." and name not in _NEVER_SEARCHED)
        folders[:] = sorted(wanted) if recursive else []
        prefix = os.path.join(parent, "")
        found += [prefix + name for name in sorted(files) if name[0] != "."]
    return found
