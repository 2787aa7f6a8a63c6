"""Questions about paths that their spelling does not answer."""

import os
from itertools import takewhile
from pathlib import Path


def file_identity(path: Path) -> object:
    """Equal for two paths to one file, whatever links or letter case lead there."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def in_utf8(path: str) -> str:
    """The path that has this text's UTF-8 bytes, as in a git checkout, under every locale."""
    return os.fsdecode(path.encode())


def is_below(path: Path, folder: Path) -> bool:
    return Path(os.path.realpath(folder)) in Path(os.path.realpath(path)).parents


def is_pattern(source: str) -> bool:
    return any(char in source for char in "*?[") and not os.path.exists(source)


def searched_folder(source: str) -> Path | None:
    """The folder in which a source looks for files: itself, or where its pattern starts."""
    if is_pattern(source):
        return Path(*takewhile(lambda part: not is_pattern(part), Path(source).parts))
    return Path(source) if os.path.isdir(source) else None
