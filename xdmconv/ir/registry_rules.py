"""What the Schema Registry asks of a custom resource. Lint checks it; registry bodies keep it."""

import re
from typing import Final

from xdmconv.ir.types import Integer, String

MAX_REGISTRY_FIELDS: Final = 10_000
MAP_VALUE_TYPES: Final = (String, Integer)


def is_custom_name(name: str) -> bool:
    return re.fullmatch("[A-Za-z0-9][A-Za-z0-9_]*", name) is not None
