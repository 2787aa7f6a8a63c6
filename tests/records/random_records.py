"""Seeded records for a schema, most of them valid."""

from xdmconv.ir import Array, Map, Object, Opaque, Ref
from xdmconv.ir.values import accepts

VALUES = [
    *("", "a", "AB", "12", "a/b", "it's", "a\\b", "é😀", "urn:x", "2024-02-29", "0001-01-01"),
    *("2024-02-29T23:30:00.123-06:00", "1969-12-31T23:59:59.999Z", True, False),
    *(0, 1, 3, 3.0, 6, -128, 128, 200, 2**31, 2**53, 2**53 + 2, 0.5, -1.5, 1e-7, 1e30),
    *({}, {"k": [None, 10**30, {"xdm:a": "{}"}]}, []),
]


def random_record(schema, rng, slips=0.0):
    def value(type_, scope, depth):
        if rng.random() < slips:
            return rng.choice([*VALUES, None])
        type_ = scope[type_.id] if isinstance(type_, Ref) else type_
        size = rng.randint(0, 2) if depth < 6 else 0
        if isinstance(type_, Object):
            inner = scope | {type_.id: type_}
            return {
                field.name: value(field.type, inner, depth + 1)
                for field in type_.fields
                if depth < 8 and rng.random() < (0.97 if field.required else 0.7 / (1 + depth))
            }
        if isinstance(type_, Array):
            return [value(type_.items, scope, depth + 1) for _ in range(size)]
        if isinstance(type_, Map):
            return {f"xdm:{n}": value(type_.values, scope, depth + 1) for n in range(size)}
        allowed = None if isinstance(type_, Opaque) else getattr(type_, "allowed", None)
        return rng.choice([each for each in allowed or VALUES if accepts(type_, each)] or VALUES)

    return value(schema.root, {}, 0)
