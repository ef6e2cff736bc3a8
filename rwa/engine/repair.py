"""Planning without a cable or a risk group, and what became of the lightpaths that it carried."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rwa.base import checks
from rwa.base.errors import InputError
from rwa.files.names import Names
from rwa.model.cables import cables_of, risk_groups
from rwa.model.instance import Instance
from rwa.model.plan import Lightpath, Plan
from rwa.model.requests import requests_in


class Repair:
    """`instance` is the network after the cuts."""

    def __init__(self, whole: Instance, cuts: Sequence[str], names: Names) -> None:
        self._cuts, self._whole, cables = list(cuts), whole, cables_of(whole.fibres)
        gone = {cable for cut in cuts for cable in self._cables(cut, cables, names)}
        left = [at for at, cable in enumerate(cables) if cable not in gone]
        self._new_place = {old: new for new, old in enumerate(left)}
        self.instance = replace(whole, fibres=[whole.fibres[at] for at in left])
        self._hit: list[dict[str, Any]] = []

    def _cables(self, cut: str, cables: Sequence[int], names: Names) -> set[int]:
        """A cut between two sites takes every cable that joins them."""
        risks = risk_groups(self._whole.fibres)
        if cut in risks:
            return risks[cut]
        splits = [(cut[:at].strip(), cut[at + 1 :].strip()) for at, mark in enumerate(cut) if mark == ","]
        if not splits:
            raise InputError(
                f"--cut takes SITE,SITE or a risk, and there is no risk {cut!r}{checks.nearest(cut, risks)}"
            )
        try:
            ends = set(map(names.node, max(splits, key=lambda pair: sum(map(names.knows, pair)))))
        except InputError as error:
            raise InputError(f"--cut {cut}: {error}") from error
        found = {
            cable
            for fibre, cable in zip(self._whole.fibres, cables, strict=True)
            if {fibre.source, fibre.target} == ends
        }
        if not found:
            raise InputError(f"--cut {cut}: no cable joins these sites")
        return found

    def survivors(self, lightpaths: Sequence[Lightpath]) -> list[Lightpath]:
        """Of lightpaths on the whole network, the routes that the cuts miss, on the fibres that are left."""
        kept = []
        for request in requests_in(lightpaths):
            routes = [[lightpaths[at] for at in route] for route in request]
            missed = [route for route in routes if all(f in self._new_place for path in route for f in path.fibres)]
            kept += [
                replace(p, fibres=tuple(map(self._new_place.__getitem__, p.fibres))) for route in missed for p in route
            ]
            ends = routes[0][0].source, routes[0][-1].target
            if len(missed) < len(routes):
                was = [_nodes(route) for route in routes if route not in missed]
                self._hit.append({"source": ends[0], "target": ends[1], "was": was, "still_up": bool(missed)})
        return kept

    def account(self, plan: Plan) -> dict[str, Any]:
        """Each request that was hit has moved if its pair got new lightpaths, and is lost if not."""
        new: dict[tuple[str, ...], list[list[list[str]]]] = {}
        for request in requests_in(plan.lightpaths):
            routes = [[plan.lightpaths[at] for at in route] for route in request]
            if fresh := [_nodes(route) for route in routes if not route[0].existing]:
                new.setdefault(self._pair(fresh[0][0], fresh[0][-1]), []).append(fresh)
        moved, lost = [], []
        for hit in self._hit:
            if waiting := new.get(self._pair(hit["source"], hit["target"])):
                moved.append({**hit, "now": waiting.pop(0)})
            else:
                lost.append(hit)
        return {"cut": self._cuts, "moved": moved, "lost": lost}

    def _pair(self, *ends: str) -> tuple[str, ...]:
        return tuple(sorted(ends)) if self.instance.duplex else ends


def _nodes(route: Sequence[Lightpath]) -> list[str]:
    return [route[0].source, *(node for path in route for node in path.nodes[1:])]
