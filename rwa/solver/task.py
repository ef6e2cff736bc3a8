"""What is to be solved, with every option applied."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple

from rwa.in_service.repair import Repair
from rwa.model.draft import D
from rwa.model.instance import Instance
from rwa.model.plan import Certificate, Lightpath, Objective, Plan
from rwa.model.pooling import Pooling
from rwa.model.referee import Referee
from rwa.solver.interface import Kind
from rwa.solver.run import Method


class PackingProof(NamedTuple):
    """What holds however the services are packed."""

    bound: float
    name: str
    certificate: Certificate


class Task(NamedTuple, Generic[D]):
    instance: Instance
    objective: Objective
    existing: Sequence[Lightpath]
    start: Plan | None
    repair: Repair | None
    kind: Kind[D]
    method: Method
    referee: Referee | None
    pooling: Pooling | None
    """Where services have names. `instance` is then its own."""
    groomed: bool
    prepacked: Callable[[Plan], Plan] | None
    """Where `instance` has bundles that were packed beforehand, this gives a plan its services back."""
    for_every_packing: PackingProof | None
    """Where they could be packed otherwise, this takes the place of its own bound."""

    def kernels(self) -> list[str]:
        """The names of the rehearsals that compile what it needs."""
        has_closed_slots = self.existing or any(fibre.unavailable for fibre in self.instance.fibres)
        by_channel = bool(has_closed_slots) and self.objective != Objective.MIN_COST
        return [*self.kind.kernels(self.instance), *["channels"] * by_channel]
