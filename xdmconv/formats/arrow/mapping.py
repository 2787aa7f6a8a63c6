"""Arrow's scalar types beside XDM's. Both directions read this."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Final, NamedTuple

import pyarrow as pa

from xdmconv.ir.losses import LossKind
from xdmconv.ir.types import (
    PLATFORM_LONG,
    Boolean,
    Date,
    DateTime,
    Integer,
    Number,
    Opaque,
    Origin,
    String,
    Type,
    type_name,
)

ANNOTATION: Final = b"xdm"
# Marks the column that stands in for the fields of a schema that has none.
PLACEHOLDER: Final = "placeholder"
ENUM: Final = pa.dictionary(pa.int32(), pa.string())

_STORED: Final[Mapping[str, pa.DataType]] = {
    "string": pa.string(),
    "opaque": pa.string(),
    "ref": pa.string(),
    "number": pa.float64(),
    "boolean": pa.bool_(),
    "byte": pa.int8(),
    "short": pa.int16(),
    "int": pa.int32(),
    "long": pa.int64(),
    "date": pa.date32(),
    "date-time": pa.timestamp("ms", "UTC"),
}
# Parquet would refuse these, or change them for others.
_NOT_IN_PARQUET: Final = ("timestamp[s", "time32[s]", "date64", "month_day_nano_interval")


class Reading(NamedTuple):
    """The XDM type of an Arrow scalar, and the loss where it is only the nearest one."""

    type: Type
    loss: tuple[LossKind, str] | None = None


def _unsigned(type_: Integer, kind: LossKind = "widened") -> Reading:
    return Reading(type_, (kind, f"becomes XDM's {type_.width}, from 0 to {type_.maximum}"))


_FLOAT = Reading(Number(), ("widened", "becomes a 64-bit float"))
_DECIMAL = Reading(Number(), ("narrowed", "becomes a 64-bit float, which is not exact"))
_BINARY = Reading(String(), ("widened", "becomes a string of base64 text"))
_TIME = Reading(String(format="time"), ("widened", "becomes a string, HH:MM:SS"))
_DURATION = Reading(
    String(format="duration"), ("widened", "becomes a string, an ISO 8601 duration")
)
_ZONED = Reading(DateTime(), ("widened", "becomes a date-time, in milliseconds and any offset"))
_FINER = Reading(DateTime(), ("narrowed", "becomes a date-time, which XDM stores in milliseconds"))
_LOCAL = Reading(DateTime(), ("narrowed", "has no time zone, and is taken as UTC"))

# By the type's name without its parameters.
_READINGS: Final[Mapping[str, Reading]] = {
    **dict.fromkeys(("string", "large_string", "string_view"), Reading(String())),
    "double": Reading(Number()),
    "bool": Reading(Boolean()),
    "int8": Reading(Integer(width="byte")),
    "int16": Reading(Integer(width="short")),
    "int32": Reading(Integer(width="int")),
    "int64": Reading(Integer(width="long")),
    "date32": Reading(Date()),
    "uint8": _unsigned(Integer(width="short", minimum=0, maximum=2**8 - 1)),
    "uint16": _unsigned(Integer(width="int", minimum=0, maximum=2**16 - 1)),
    "uint32": _unsigned(Integer(width="long", minimum=0, maximum=2**32 - 1)),
    "uint64": _unsigned(Integer(width="long", minimum=0, maximum=PLATFORM_LONG), "narrowed"),
    **dict.fromkeys(("halffloat", "float"), _FLOAT),
    **dict.fromkeys(("decimal32", "decimal64", "decimal128", "decimal256"), _DECIMAL),
    **dict.fromkeys(("binary", "large_binary", "binary_view", "fixed_size_binary"), _BINARY),
    **dict.fromkeys(("time32", "time64"), _TIME),
    **dict.fromkeys(("duration", "month_day_nano_interval"), _DURATION),
    **dict.fromkeys(("month_interval", "day_time_interval"), _DURATION),
    "date64": Reading(Date(), ("widened", "becomes a date")),
    "extension<arrow.bool8>": Reading(Boolean(), ("widened", "becomes a boolean")),
    "extension<arrow.uuid>": Reading(String(format="uuid"), ("widened", "becomes a string")),
    "extension<arrow.json>": Reading(Opaque(), ("opaque", "is carried as JSON")),
}
_EXTENSIONS: Final = {str(kind): kind for kind in (pa.bool8(), pa.uuid(), pa.json_())}


def stored_as(type_: Type) -> pa.DataType | None:
    """The Arrow type of a leaf; None for an array, map or object."""
    return _STORED.get(type_.storage if isinstance(type_, Integer) else type_name(type_))


def read_scalar(kind: pa.DataType) -> Reading | None:
    spelled = str(kind)
    reading: Reading | None
    if not pa.types.is_timestamp(kind):
        reading = _READINGS.get(spelled.partition("[")[0].partition("(")[0])
    elif kind == _STORED["date-time"]:
        reading = Reading(DateTime())
    else:
        reading = _LOCAL if kind.tz is None else _FINER if kind.unit in ("us", "ns") else _ZONED
    if reading is None or reading.loss is None:
        return reading
    loss_kind, message = reading.loss
    type_ = replace(reading.type, origin=Origin("arrow", spelled))
    return Reading(type_, (loss_kind, f"{spelled} {message}"))


def restored(type_: Type, for_parquet: bool) -> tuple[pa.DataType, Type] | None:
    """The Arrow type that a leaf came from, with its reading, if that still holds the leaf."""
    if type_.origin is None or type_.origin.format != "arrow":
        return None
    kind = _parse_type(type_.origin.type)
    if kind is None or (for_parquet and not _suits_parquet(kind)):
        return None
    reading = read_scalar(kind)
    is_usable = reading is not None and reading.loss is not None and holds(reading.type, type_)
    return (kind, reading.type) if reading and is_usable else None


def holds(reading: Type, type_: Type) -> bool:
    """Whether an Arrow type with this reading has a place for every value of a type."""
    if type_name(reading) != type_name(type_):
        return False
    if isinstance(reading, Integer) and isinstance(type_, Integer):
        (floor, ceiling), (low, high) = reading.range, type_.range
        return floor <= low and high <= ceiling
    if isinstance(reading, String) and isinstance(type_, String):
        return reading.format == type_.format and type_.allowed is None
    return True


def _suits_parquet(kind: pa.DataType) -> bool:
    if pa.types.is_decimal(kind):
        return bool(0 <= kind.scale <= kind.precision)
    if pa.types.is_fixed_size_binary(kind):
        return bool(kind.byte_width > 0)
    return not str(kind).startswith(_NOT_IN_PARQUET)


def _parse_type(text: str) -> pa.DataType | None:
    """The inverse of `str` on a scalar type."""
    try:
        if found := re.fullmatch(r"(decimal(?:32|64|128|256))\((\d+), (-?\d+)\)", text):
            return getattr(pa, found[1])(int(found[2]), int(found[3]))
        if found := re.fullmatch(r"fixed_size_binary\[(\d{1,8})\]", text):
            return pa.binary(int(found[1]))
        if found := re.fullmatch(r"timestamp\[(\w+), tz=([\w/+:-]+)\]", text):
            return pa.timestamp(found[1], found[2])
        return _EXTENSIONS[text] if text in _EXTENSIONS else pa.type_for_alias(text)
    except (ValueError, OverflowError):
        return None
