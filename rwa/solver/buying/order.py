"""This objective's form of a draft."""

from __future__ import annotations

from collections.abc import Iterable

from rwa.solver.grooming.groups import Packing
from rwa.solver.ways.placement import Placed, Placement


class Order(Placement):
    """A placement that carries everything: it has a request for each container of its `packing` that needs one."""

    def __init__(self, requests: Iterable[Placed], packing: Packing, cost: float) -> None:
        super().__init__(requests)
        self.packing, self.cost = packing, cost
