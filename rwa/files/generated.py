"""Traffic for bare topologies: all-pairs, random:N and gravity:N."""

import re
from collections import Counter
from collections.abc import Sequence

from rwa.base import limits
from rwa.base.errors import InputError
from rwa.model.parts import Demand, Fibre, Node

_RECIPE = re.compile(r"all-pairs|(random|gravity)(?::(.*))?")


def is_recipe(traffic: object) -> bool:
    return isinstance(traffic, str) and _RECIPE.fullmatch(traffic) is not None


def generate(recipe: str, nodes: Sequence[Node], fibres: Sequence[Fibre], seed: int) -> list[Demand]:
    """`random` draws ordered pairs evenly; `gravity` by the product of masses, each a degree times a random factor."""
    import numpy as np

    ids = [node.id for node in nodes]
    if recipe == "all-pairs":
        limits.check(len(ids) * (len(ids) - 1), limits.REQUESTS, "requests", "try --traffic random:N")
        return [Demand(source, target) for source in ids for target in ids if source != target]
    kind, _, amount = recipe.partition(":")
    if not re.fullmatch(r"0*[1-9][0-9]{0,30}", amount):
        raise InputError(f"--traffic {kind}:N needs a whole number of requests of at least 1, not {amount!r}")
    limits.check(count := int(amount), limits.REQUESTS, "requests")

    random, mass = np.random.default_rng(seed), np.ones(len(ids))
    if kind == "gravity":
        degree = Counter(end for fibre in fibres for end in (fibre.source, fibre.target))
        mass = np.array([degree[name] for name in ids]) * random.lognormal(0, 0.5, len(ids))
    if np.count_nonzero(mass) < 2:
        raise InputError(f"--traffic {kind} needs at least two connected nodes")
    drawn = np.empty((0, 2), int)
    while len(drawn) < count:
        ends = random.choice(len(ids), (count, 2), p=mass / mass.sum())
        drawn = np.concatenate([drawn, ends[ends[:, 0] != ends[:, 1]]])
    codes, counts = np.unique(drawn[:count] @ [len(ids), 1], return_counts=True)
    return [
        Demand(ids[code // len(ids)], ids[code % len(ids)], n)
        for code, n in zip(codes.tolist(), counts.tolist(), strict=True)
    ]
