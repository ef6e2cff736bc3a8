"""Making many records at once."""

from collections import deque
from collections.abc import Iterable
from dataclasses import fields
from itertools import repeat
from typing import Any, TypeVar

Record = TypeVar("Record")
SECONDS_PER_RECORD = 8e-6
"""About what it takes to build, check and write one lightpath or blocked demand."""


def records_from_columns(kind: type[Record], count: int, /, **columns: Iterable[Any]) -> list[Record]:
    """Frozen dataclasses with slots and no checks, several times faster than one by one."""
    records = list(map(object.__new__, repeat(kind, count)))
    for field in fields(kind):  # type: ignore[arg-type]
        values = columns.get(field.name, repeat(field.default))
        deque(map(getattr(kind, field.name).__set__, records, values), maxlen=0)
    return records
