"""The intermediate representation. The names exported here are public; the modules are not."""

from xdmconv.ir.losses import Loss
from xdmconv.ir.schema import Identity, Schema, walk
from xdmconv.ir.types import (
    NO_DEFAULT,
    Array,
    Boolean,
    Date,
    DateTime,
    Field,
    Integer,
    Map,
    Number,
    Object,
    Opaque,
    Origin,
    Ref,
    String,
    Type,
    type_name,
)

__all__ = [
    "NO_DEFAULT",
    "Array",
    "Boolean",
    "Date",
    "DateTime",
    "Field",
    "Identity",
    "Integer",
    "Loss",
    "Map",
    "Number",
    "Object",
    "Opaque",
    "Origin",
    "Ref",
    "Schema",
    "String",
    "Type",
    "type_name",
    "walk",
]
