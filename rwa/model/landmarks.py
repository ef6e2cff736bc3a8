"""What a route rule may name in a network."""

from __future__ import annotations

from collections.abc import Sequence

from rwa.base import checks
from rwa.base.errors import InputError
from rwa.model.parts import Demand, Fibre, Node


class Landmarks:
    def __init__(self, nodes: Sequence[Node], fibres: Sequence[Fibre]) -> None:
        self.sites = {node.id for node in nodes}
        self.risks = {risk for fibre in fibres for risk in fibre.risks}
        self.neighbours = {ends for f in fibres for ends in ((f.source, f.target), (f.target, f.source))}
        self._unmeasured = next((fibre for fibre in fibres if fibre.length_km is None), None)

    def check(self, demand: Demand) -> None:
        """Refuse a rule that names what the network lacks, since it would silently hold for nothing."""
        for site in (*demand.avoid_sites, *demand.via, *(end for ends in demand.avoid_cables for end in ends)):
            if site not in self.sites:
                raise InputError(f"unknown site {checks.brief(site)} in a rule{checks.nearest(site, self.sites)}")
        for risk in demand.avoid_risks:
            if risk not in self.risks:
                raise InputError(f"unknown risk {checks.brief(risk)} to avoid{checks.nearest(risk, self.risks)}")
        for one, other in demand.avoid_cables:
            if (one, other) not in self.neighbours:
                raise InputError(f"it is to avoid the cable {one} - {other}, and no cable joins these sites")
        if demand.max_ms and (fibre := self._unmeasured):
            raise InputError(
                f"a latency (max_ms) needs fibre lengths, and that of {fibre.source} > {fibre.target} is unknown"
            )
