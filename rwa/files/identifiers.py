"""When the ids of records are the names of services."""

from __future__ import annotations

from collections.abc import Sequence


def are_row_numbers(ids: Sequence[str]) -> bool:
    """Whether they are 1 to n, or 0 to n - 1, in any order. Such an id does not outlast an edit."""
    if not all(each.isascii() and each.isdigit() and len(each) < 10 for each in ids):
        return False
    numbers = sorted(map(int, ids))
    return numbers in (list(range(len(ids))), list(range(1, len(ids) + 1)))


def first_repeat(listed: Sequence[tuple[str, str, str]]) -> tuple[int, int] | None:
    """Each is a name with its source and target. Two places with one name, unless they are its two directions."""
    places: dict[str, list[int]] = {}
    for at, (name, source, target) in enumerate(listed):
        earlier = places.setdefault(name, [])
        if earlier and (len(earlier) > 1 or listed[earlier[0]][1:] != (target, source)):
            return earlier[0], at
        earlier.append(at)
    return None
