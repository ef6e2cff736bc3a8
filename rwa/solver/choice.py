"""The one place that chooses a solver."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

from rwa.model.draft import D, Draft
from rwa.model.instance import Instance
from rwa.model.plan import Lightpath, Objective
from rwa.solver.interface import Kind


def kind_for(
    instance: Instance, existing: Sequence[Lightpath] = (), objective: Objective | None = None, groomed: bool = False
) -> Kind[Draft]:
    """Only the chosen solver is imported, so that the other's kernels are neither loaded nor compiled."""
    if objective == Objective.MIN_COST:
        from rwa.solver.buying.kit import CostKind

        return _unnamed(CostKind(groomed))
    if _needs_ways(instance, existing):
        from rwa.solver.ways.kit import WayKind

        return _unnamed(WayKind())
    from rwa.solver.single.kit import SingleKind

    return _unnamed(SingleKind())


def _needs_ways(instance: Instance, existing: Sequence[Lightpath]) -> bool:
    if not all(demand.is_plain for demand in instance.demands) or any(path.slots > 1 for path in existing):
        return True
    numbers = [path.request for path in existing if path.request is not None]
    if len(set(numbers)) < len(numbers):  # some request in service has several lightpaths
        return True
    # A backup beyond the reach stays as it is, which the single solver does not allow.
    return any(path.role == "backup" for path in existing) and any(d.max_hops or d.max_km for d in instance.demands)


def _unnamed(kind: Kind[D]) -> Kind[Draft]:
    """The caller need not know the form of the drafts: it can get one only from this solver, and hands it back."""
    return cast(Kind[Draft], kind)
