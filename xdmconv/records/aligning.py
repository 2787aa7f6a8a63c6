"""Bringing a record's keys to the schema's names, from standard or compatibility names."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Final

from xdmconv.ir.compatibility import compat_path, standard_members
from xdmconv.ir.losses import child_path
from xdmconv.ir.types import Array, Json, Map, Object
from xdmconv.records.json_text import excerpt
from xdmconv.records.nodes import Node
from xdmconv.records.results import WIDE_MAP, Fault, fault_of

_GONE: Final = object()
_CONTAINERS = (Object, Array, Map)


@dataclass
class Findings:
    """What was met on the way through one record, by field path."""

    unknown_keys: list[str] = field(default_factory=list)
    wide_maps: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)


@dataclass
class _Wrapper:
    """A place among the namespace objects of compatibility names, and the field that is there."""

    name: str | None = None
    below: dict[str, "_Wrapper"] = field(default_factory=dict)


class Aligner:
    """Rewrites the values of one node. It copies what it changes, and checks no value."""

    def __init__(self, node: Node, findings: Findings, drop_unknown: bool) -> None:
        self._node, self._findings, self._drop_unknown = node, findings, drop_unknown
        self._type = type(node.type)

    def aligned(self, value: Json) -> Json:
        if isinstance(value, dict):
            if self._type is Object:
                return self._object(value)
            if self._type is Map:
                if len(value) >= WIDE_MAP:
                    self._findings.wide_maps.append(self._node.path)
                if element := self._element:
                    return {key: element.aligned(item) for key, item in value.items()}
        elif self._type is Array and isinstance(value, (list, tuple)) and self._element:
            return list(map(self._element.aligned, value))
        return value

    def _object(self, record: dict[str, Json]) -> dict[str, Json]:
        names, inner = self._names, self._inner
        result = {}
        for key, value in record.items():
            name = names.get(key)
            if name is None or name in result:
                result = self._rearranged(record)
                break
            result[name] = value
        if inner:
            for name, value in result.items():
                if name in inner:
                    result[name] = inner[name].aligned(value)
        return result

    def _rearranged(self, record: dict[str, Json]) -> dict[str, Json]:
        """The general case: keys that move between levels, meet, or belong nowhere."""
        placed: list[tuple[tuple[str, ...], Json]] = []
        unknown = {}
        for key, value in record.items():
            if key in self._wrappers:
                value = self._lifted(self._wrappers[key], key, value, placed)
            if value is _GONE:
                continue
            if path := self._place_of(key):
                placed.append((path, value))
            else:
                self._findings.unknown_keys.append(child_path(self._node.path, str(key)))
                unknown[key] = value
        result: dict[str, Json] = {}
        for (name, *below), value in placed:
            for step in reversed(below):
                value = {step: value}
            if name in result:
                value = self._merged(result[name], value, child_path(self._node.path, name))
            result[name] = value
        return result if self._drop_unknown else result | unknown

    def _lifted(
        self, wrapper: _Wrapper, path: str, value: Json, placed: list[tuple[tuple[str, ...], Json]]
    ) -> Json:
        """What is left of a namespace object once the fields in it have joined `placed`."""
        if wrapper.below and isinstance(value, dict):
            rest = dict(value)
            for key, below in wrapper.below.items():
                if key in rest:
                    rest[key] = self._lifted(below, f"{path}.{key}", rest[key], placed)
            rest = {key: item for key, item in rest.items() if item is not _GONE}
            if not rest and (value or wrapper.name is None):
                return _GONE
            value = rest
        if wrapper.name is not None:
            placed.append(((wrapper.name,), value))
        elif isinstance(value, dict) or path.partition(".")[0] in self._node.members:
            return value
        elif value is not None:
            path = child_path(self._node.path, path)
            self._findings.faults.append(fault_of(path, path, "type", value, "is not an object"))
        return _GONE

    def _merged(self, first: Json, second: Json, path: str) -> Json:
        if first is None or second is None:
            return second if first is None else first
        if isinstance(first, dict) and isinstance(second, dict):
            shared = [key for key in first if key in second]
            both = {key: self._merged(first[key], second[key], f"{path}.{key}") for key in shared}
            return first | second | both
        if type(first) is not type(second) or first != second:
            complaint = f"differs from {excerpt(first)}, given under the field's other name"
            self._findings.faults.append(fault_of(path, path, "names", second, complaint))
        return first

    def _place_of(self, key: str) -> tuple[str, ...] | None:
        if key in self._node.members:
            return (key,)
        if key in self._aliases or not isinstance(key, str):
            return self._aliases.get(key)
        # A schema that was written in compatibility names does not record the standard ones.
        path = compat_path(key)
        places = (path, path[-1:]) if self._is_within(path[:-1]) else (path,)
        return next((place for place in places if self._declares(place)), None)

    @cached_property
    def _aliases(self) -> dict[str, tuple[str, ...]]:
        """The keys that the other naming has for the fields, and the path of each field."""
        assert isinstance(self._node.type, Object)
        aliases = {key: path for key, path, _ in standard_members(self._node.type)}
        for name in sorted(self._node.members, key=lambda name: len(compat_path(name))):
            *namespace, leaf = compat_path(name)
            if not namespace or self._is_within(tuple(namespace)):
                aliases.setdefault(leaf, (name,))
        return aliases

    @cached_property
    def _wrappers(self) -> dict[str, _Wrapper]:
        """Where compatibility names put those of the fields that have a namespace."""
        top = _Wrapper()
        for name in self._node.members:
            path = compat_path(name)
            if len(path) > 1 and not self._declares(path):
                wrapper = top
                for step in path:
                    wrapper = wrapper.below.setdefault(step, _Wrapper())
                wrapper.name = wrapper.name or name
        return top.below

    @cached_property
    def _names(self) -> dict[str, str]:
        """The keys that need at most a new name."""
        names = {key: path[0] for key, path in self._aliases.items() if len(path) == 1}
        names |= {name: name for name in self._node.members}
        return {key: name for key, name in names.items() if key not in self._wrappers}

    def _declares(self, path: tuple[str, ...]) -> bool:
        node = self._node
        for step in path:
            if step not in node.members:
                return False
            node = node.members[step]
        return True

    def _is_within(self, namespace: tuple[str, ...]) -> bool:
        """Whether an enclosing field has this namespace, so that it need not be repeated."""
        return bool(namespace) and f".{'.'.join(namespace)}." in self._trail

    @cached_property
    def _trail(self) -> str:
        steps: list[str] = []
        node: Node | None = self._node
        while node:
            steps[:0] = compat_path(node.field.name) if node.field else ()
            node = node.parent
        return f".{'.'.join(steps)}."

    @cached_property
    def _inner(self) -> dict[str, "Aligner"]:
        members = self._node.members.items()
        return {name: inner for name, node in members if (inner := self._aligner_of(node))}

    @cached_property
    def _element(self) -> "Aligner | None":
        return self._aligner_of(self._node.element)

    def _aligner_of(self, node: Node) -> "Aligner | None":
        if isinstance(node.type, _CONTAINERS):
            return Aligner(node, self._findings, self._drop_unknown)
        return None
