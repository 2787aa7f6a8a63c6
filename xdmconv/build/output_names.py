"""The file that each schema gets in an output folder."""

import os
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from xdmconv.formats.plugin import Format
from xdmconv.formats.source import Source
from xdmconv.ir.naming import NameRules, assign_names, snake_case
from xdmconv.ir.schema import Schema

# File systems may ignore case, and take 255 bytes with the extension.
_FILE_NAMES = NameRules(fold=str.casefold, max_bytes=200)


class Loaded(NamedTuple):
    schema: Schema
    source: Source
    folder: Path | None
    is_alone: bool
    """Whether it is the only schema that its source gave."""


def output_paths(loaded: list[Loaded], folder: Path, target: Format) -> list[Path]:
    """Each is named after its file, or after itself where a file holds several.

    A source folder's subfolders are mirrored. So are those that tell same-named files apart.
    """
    stems = [target.file_stem(_stem(each)) for each in loaded]
    parents = [_mirrored_parent(each) for each in loaded]
    uses = Counter((parent, stem.casefold()) for parent, stem in zip(parents, stems, strict=True))
    homes = {
        index: os.path.dirname(os.path.abspath(each.source.path))
        for index, each in enumerate(loaded)
        if each.source.path and uses[parents[index], stems[index].casefold()] > 1
    }
    common = os.path.commonpath(list(homes.values())) if homes else ""
    for index, home in homes.items():
        parents[index] = Path(os.path.relpath(home, common))
    paths: dict[int, Path] = {}
    for parent in dict.fromkeys(parents):
        indexes = [index for index, other in enumerate(parents) if other.parts == parent.parts]
        wanted = [(_identity(loaded[index]), stems[index]) for index in indexes]
        for index, name in zip(indexes, assign_names(wanted, _FILE_NAMES), strict=True):
            paths[index] = folder / parent / (name + target.extensions[0])
    return [paths[index] for index in range(len(loaded))]


def _stem(loaded: Loaded) -> str:
    if loaded.is_alone and loaded.source.stem and not loaded.source.selector:
        return loaded.source.stem
    return snake_case(loaded.schema.name) or "schema"


def _mirrored_parent(loaded: Loaded) -> Path:
    if loaded.folder and loaded.source.path:
        return loaded.source.path.parent.relative_to(loaded.folder)
    return Path()


def _identity(loaded: Loaded) -> str:
    """The same wherever the project is checked out."""
    file = loaded.source.path.name if loaded.source.path else ""
    return f"{file}/{loaded.schema.root.id or loaded.schema.name}"
