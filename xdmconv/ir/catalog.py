"""The distinct objects of some schemas, each with a name, for targets that define types once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from xdmconv.ir.losses import child_path
from xdmconv.ir.naming import NameRules, assign_names, local_name, pascal_case
from xdmconv.ir.schema import Schema, innermost
from xdmconv.ir.types import Array, Map, Object, Opaque, Ref, Type

# Beyond this, a path's leading words say nothing that a reader needs.
_LONGEST_PATH_NAME = 60


@dataclass(eq=False)
class Definition:
    """One distinct object. Render this `object`, not the equal one that led to it."""

    object: Object
    path: str
    """Where it is first used, starting at the type that owns it."""
    name: str


class Catalog:
    """`catalog[type]` is the definition of an object or `Ref` inside a definition's object.

    `definitions` lists them with each after those that it uses, except around a cycle. A named
    object is called by its name, any other by its path from the nearest named one below the root.
    """

    def __init__(self, schemas: Sequence[Schema], rules: NameRules, taken: Iterable[str] = ()):
        self.definitions: list[Definition] = []
        self._by_identity: dict[int, Definition] = {}
        self._by_name: dict[str, list[Definition]] = {}
        self._in_order: list[Definition] = []
        self.roots = [self._define(s.root, s.name, s.name, (), {}) for s in schemas]
        self._assign_names(rules, taken)

    def __getitem__(self, type_: Object | Ref) -> Definition:
        return self._by_identity[id(type_)]

    def _assign_names(self, rules: NameRules, taken: Iterable[str]) -> None:
        named = [entry for entry in self._in_order if entry.object.name]
        ranked = list(dict.fromkeys([*self.roots, *named, *self._in_order]))
        wanted = [(f"/{entry.path}", pascal_case(entry.name) or "Record") for entry in ranked]
        for entry, name in zip(ranked, assign_names(wanted, rules, taken), strict=True):
            entry.name = name

    def _visit(
        self, type_: Type, path: str, stem: tuple[str, ...], enclosing: dict[str, Definition]
    ) -> None:
        _, type_ = innermost(path, type_)
        if isinstance(type_, Ref):
            self._by_identity[id(type_)] = enclosing[type_.id]
        elif isinstance(type_, Object) and type_.name:
            self._define(type_, type_.name, type_.id or type_.name, (type_.name,), enclosing)
        elif isinstance(type_, Object):
            while len(stem) > 1 and sum(map(len, stem)) > _LONGEST_PATH_NAME:
                stem = stem[1:]
            self._define(type_, " ".join(stem), path, stem, enclosing)

    def _define(
        self,
        type_: Object,
        name: str,
        path: str,
        stem: tuple[str, ...],
        enclosing: dict[str, Definition],
    ) -> Definition:
        known = self._by_identity.get(id(type_))
        if known is None and type_.name:
            namesakes = self._by_name.setdefault(type_.name, [])
            known = next((entry for entry in namesakes if _alike(entry.object, type_)), None)
        definition = self._by_identity[id(type_)] = known or Definition(type_, path, name)
        if known:
            return known
        self._in_order.append(definition)
        if type_.name:
            self._by_name[type_.name].append(definition)
        if type_.id:
            enclosing = {**enclosing, type_.id: definition}
        for member in type_.fields:
            if isinstance(member.type, (Object, Array, Map, Ref)):
                below = (*stem, local_name(member.name))
                self._visit(member.type, child_path(path, member.name), below, enclosing)
        self.definitions.append(definition)
        return definition


def _alike(one: Type, other: Type) -> bool:
    """Equality, except that a cycle may be cut at different points."""
    if one is other or one == other:
        return True
    match one, other:
        case (Ref(), Object()) | (Object(), Ref()):
            return one.id == other.id  # type: ignore[union-attr]
        case (Array() as first, Array() as second):
            return (
                _alike(first.items, second.items) and replace(first, items=second.items) == second
            )
        case (Map() as left, Map() as right):
            return _alike(left.values, right.values) and replace(left, values=right.values) == right
        case (Object() as this, Object() as that) if len(this.fields) == len(that.fields):
            blank = Opaque()
            return replace(this, fields=that.fields) == that and all(
                replace(a, type=blank) == replace(b, type=blank) and _alike(a.type, b.type)
                for a, b in zip(this.fields, that.fields, strict=True)
            )
    return False
