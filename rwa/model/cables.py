"""Cables: a fibre together with its reverse. A cut takes a whole cable, and a fibre's risks hold for its cable."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from rwa.model.instance import reverse_fibres
from rwa.model.parts import Fibre


def cables_of(fibres: Sequence[Fibre]) -> list[int]:
    """By fibre, its cable, which goes by the position of its first fibre."""
    return [at if back is None else min(at, back) for at, back in enumerate(reverse_fibres(fibres))]


def risk_groups(fibres: Sequence[Fibre]) -> dict[str, set[int]]:
    """By risk, its cables."""
    groups = defaultdict(set)
    for fibre, cable in zip(fibres, cables_of(fibres), strict=True):
        for risk in fibre.risks:
            groups[risk].add(cable)
    return dict(groups)


def cable_name(fibres: Sequence[Fibre], cable: int) -> str:
    return f"{fibres[cable].source} - {fibres[cable].target}"
