"""Small networks whose free channels are scattered, and the bound that prices by channel give them."""

from dataclasses import replace
from itertools import pairwise

from tests.solver.ways import cases


def scattered(random):
    case = cases.drawn(random)
    share = random.choice([0.15, 0.3, 0.45])
    used = {frozenset(hop) for path in case.existing.lightpaths for hop in pairwise(path.nodes)}
    fibres = [
        fibre
        if {fibre.source, fibre.target} in used
        else replace(fibre, unavailable=[slot for slot in range(1, 7) if random.random() < share])
        for fibre in case.instance.fibres
    ]
    return case._replace(instance=replace(case.instance, fibres=fibres))
