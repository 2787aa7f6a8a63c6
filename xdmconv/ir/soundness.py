"""The rules that every parser's result must keep, so that emitters can rely on them."""

from xdmconv.ir.errors import SchemaError
from xdmconv.ir.limits import check_extent
from xdmconv.ir.losses import child_path
from xdmconv.ir.schema import Schema, innermost
from xdmconv.ir.types import Array, Map, Object, Ref, Type


def check_schema(schema: Schema) -> None:
    """Refuse a schema past the limits, with twin fields, or with a `Ref` that leads nowhere."""
    file = schema.provenance.file
    check_extent(schema.root.extent, file)
    open_refs: dict[int, dict[str, str]] = {}

    def refs_leaving(type_: Type, path: str) -> dict[str, str]:
        _, type_ = innermost(path, type_)
        if isinstance(type_, Ref):
            return {type_.id: path}
        if not isinstance(type_, Object):
            return {}
        if id(type_) not in open_refs:
            _check_names(type_, file, path)
            found = open_refs[id(type_)] = {}
            for member in type_.fields:
                if isinstance(member.type, (Object, Array, Map, Ref)):
                    found |= refs_leaving(member.type, child_path(path, member.name))
            found.pop(type_.id or "", None)
        return open_refs[id(type_)]

    for target, path in refs_leaving(schema.root, "").items():
        raise SchemaError(
            f"the field is marked as a recursion into {target!r}, which does not enclose it",
            file=file,
            place=path,
            remedy="Remove the field's annotation, or generate the file again.",
        )


def _check_names(type_: Object, file: str, path: str) -> None:
    seen: set[str] = set()
    for member in type_.fields:
        if member.name in seen:
            raise SchemaError(
                f"two fields are named {member.name!r}",
                file=file,
                place=child_path(path, member.name),
                remedy="Rename or remove one of them.",
            )
        seen.add(member.name)
