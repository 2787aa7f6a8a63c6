"""Values of binary and logical types, between XDM's JSON and the JSON of an Avro default.

Both functions raise where a value does not suit the type.
"""

import base64
import operator
import uuid
from datetime import UTC, date, datetime, time, timedelta
from decimal import Context, Decimal, Inexact
from typing import Final

from xdmconv.ir.types import RANGES, Json

_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND: Final = timedelta(microseconds=1)
_NANOSECONDS: Final = {"millis": 10**6, "micros": 10**3, "nanos": 1}
# Avro writes each byte as the character with that code.
_BYTES: Final = "latin-1"
_LARGEST_DECIMAL: Final = 1000


def encode(node: Json, value: Json) -> Json:
    kind, _, unit = _logical_type(node).rpartition("-")
    if unit == "date":
        return (date.fromisoformat(value) - _EPOCH.date()).days
    if kind == "time":
        return _ticks(datetime.combine(_EPOCH, time.fromisoformat(value), UTC), unit)
    if kind.endswith("timestamp"):
        return _ticks(datetime.fromisoformat(value.upper()), unit)
    if unit == "uuid" and node["type"] == "string":
        return str(uuid.UUID(value))
    data = _to_bytes(node, value)
    if node != "bytes" and node.get("size", len(data)) != len(data):
        raise ValueError("the value has another size than the type")
    return data.decode(_BYTES)


def decode(node: Json, value: Json) -> Json:
    kind, _, unit = _logical_type(node).rpartition("-")
    if unit == "date":
        return (_EPOCH.date() + timedelta(days=operator.index(value))).isoformat()
    if unit in _NANOSECONDS:
        moment = _EPOCH + operator.index(value) * _NANOSECONDS[unit] // 1000 * _MICROSECOND
        text = moment.replace(tzinfo=None).isoformat(timespec="microseconds")
        text = text.removesuffix(".000000") if not moment.microsecond else text.removesuffix("000")
        return text.partition("T")[2] if kind == "time" else f"{text}Z"
    if unit == "uuid" and node["type"] == "string":
        return value
    return _from_bytes(node, value.encode(_BYTES))


def _logical_type(node: Json) -> str:
    return "" if isinstance(node, str) else str(node.get("logicalType", ""))


def _ticks(moment: datetime, unit: str) -> int:
    ticks = (moment - _EPOCH) // _MICROSECOND * 1000 // _NANOSECONDS[unit]
    if abs(ticks) > RANGES["long"][1]:
        raise ValueError("the moment is out of the type's range")
    return ticks


def _to_bytes(node: Json, value: Json) -> bytes:
    match _logical_type(node):
        case "":
            return base64.b64decode(value, validate=True)
        case "uuid":
            return uuid.UUID(value).bytes
        case "decimal" if max(node["precision"], node.get("size", 0)) <= _LARGEST_DECIMAL:
            exact = Context(prec=node["precision"], traps=[Inexact])
            scaled = exact.to_integral_exact(exact.scaleb(Decimal(str(value)), node["scale"]))
            if abs(unscaled := int(scaled)) < 10 ** node["precision"]:
                return unscaled.to_bytes(
                    node.get("size", unscaled.bit_length() // 8 + 1), signed=True
                )
    raise ValueError("the value has no form in this type")


def _from_bytes(node: Json, data: bytes) -> Json:
    match _logical_type(node):
        case "":
            return base64.b64encode(data).decode()
        case "uuid":
            return str(uuid.UUID(bytes=data))
        case "decimal" if node["precision"] <= _LARGEST_DECIMAL:
            if abs(unscaled := int.from_bytes(data, signed=True)) < 10 ** node["precision"]:
                return unscaled / 10 ** node["scale"] if node["scale"] else unscaled
    raise ValueError("the value has no form in XDM")
