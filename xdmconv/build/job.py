"""One request to convert, from the command line or from a build file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Job:
    sources: tuple[str, ...]
    target: str
    output: str | None = None
    """A file, a folder (it ends in a slash, or exists), or None for standard output."""
    source_format: str | None = None
    schemas: tuple[str, ...] = ()
    encoding: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    """The formats' own options, by `Option.name`."""
    strict: bool = False
    annotations: bool = True
    base: Path | None = None
    """The folder that relative paths start from, if it is not the current one."""

    def path(self, text: str) -> Path:
        return Path(self.base or "", text)
