"""The intermediate representation. The names exported here are public; the modules are not."""

from xdmconv.ir.losses import Loss
from xdmconv.ir.naming import NameRules, assign_names, pascal_case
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
    "NameRules",
    "Number",
    "Object",
    "Opaque",
    "Origin",
    "Ref",
    "Schema",
    "String",
    "Type",
    "assign_names",
    "pascal_case",
    "type_name",
    "walk",
]
