"""Building each object once, and noticing where one re-enters itself."""

from collections.abc import Callable, Hashable, Set
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from xdmconv.ir.losses import Loss
from xdmconv.ir.types import Object, Ref


class Finished(NamedTuple):
    object: Object
    losses: list[Loss]
    recursive_shapes: frozenset[Hashable] = frozenset()


@dataclass
class _Unfinished:
    id: str
    depth: int
    outermost_target: int
    """The least depth that a Ref from inside leads to."""
    is_target: bool = False
    recursive_shapes: set[Hashable] = field(default_factory=set)


class SharedObjects:
    """Objects by shape: the nodes that make them, and how each is read.

    An object is reused only where building it anew would give the same one, so that a result does
    not depend on what was converted before.
    """

    def __init__(self) -> None:
        self._finished: dict[Hashable, Finished] = {}
        self._unfinished: dict[Hashable, _Unfinished] = {}

    def reentry(self, shape: Hashable) -> Ref | None:
        """A Ref, if an enclosing object has this shape."""
        enclosing = self._unfinished.get(shape)
        if enclosing is None:
            return None
        enclosing.is_target = True
        self._note_recursion({shape}, enclosing.depth)
        return Ref(id=enclosing.id)

    def obtain(
        self, shape: Hashable, object_id: str, is_named: bool, build: Callable[[], Finished]
    ) -> Finished:
        key = (shape, object_id, is_named)
        known = self._finished.get(key)
        if known is not None and known.recursive_shapes.isdisjoint(self._unfinished):
            self._note_recursion(known.recursive_shapes, len(self._unfinished))
            return known
        depth = len(self._unfinished)
        is_shadowing = any(outer.id == object_id for outer in self._unfinished.values())
        own_id = f"{object_id}~{depth}" if is_shadowing else object_id
        state = self._unfinished[shape] = _Unfinished(own_id, depth, depth)
        try:
            built, losses, _ = build()
        finally:
            del self._unfinished[shape]
        if is_named or state.is_target:
            built = replace(built, id=own_id)
        recursive = frozenset({shape, *state.recursive_shapes} if state.recursive_shapes else ())
        finished = Finished(built, losses, recursive)
        if state.outermost_target >= depth and not is_shadowing:
            self._finished[key] = finished
        self._note_recursion(recursive, state.outermost_target)
        return finished

    def _note_recursion(self, shapes: Set[Hashable], target_depth: int) -> None:
        if shapes and self._unfinished:
            innermost = next(reversed(self._unfinished.values()))
            innermost.outermost_target = min(innermost.outermost_target, target_depth)
            innermost.recursive_shapes |= shapes
