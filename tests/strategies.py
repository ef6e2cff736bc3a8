"""Hypothesis strategies for small instances."""

from dataclasses import replace

from hypothesis import strategies as st

import rwa
from rwa import Demand, Fibre, Instance
from tests.support import network


@st.composite
def multigraphs(draw):
    """Mostly one-way rings with long demands, where the relaxations differ; with chords, parallels and gaps."""
    random = draw(st.randoms(use_true_random=True))
    size = random.randint(3, 5)
    nodes = [f"n{at}" for at in range(size)]
    arcs = [(at, (at + 1) % size) for at in range(size) if random.random() > 0.04]
    arcs += [random.choice(arcs) for _ in range(random.choice([0, 0, 1, 2])) if arcs]
    arcs += [random.sample(range(size), 2) for _ in range(random.choice([0, 0, 1, 2]) if arcs else 1)]
    if random.random() < 0.15:
        arcs = [(at, (at + 1) % size) for at in range(size)] * 2
    starts = random.sample(range(size), random.randint(3, min(size, 4)))
    ends = [(at, (at + random.choice([size - 1, size - 1, size // 2 + 1, 1])) % size) for at in starts]
    demands = [Demand(nodes[u], nodes[v], random.choice([1, 1, 2, 3])) for u, v in ends]
    return Instance(nodes, [Fibre(nodes[u], nodes[v]) for u, v in arcs], demands, random.choice([1, 1, 2, 3]))


# Chance alone gives some of these gaps once in a hundred cases, so they are planted and then disturbed.
_CORES = [
    network(["ab", "bc", "cd", "da", "bc", "ab"], ["ad", "dc", "ac", "ca2"], 1),  # MAX_IS' < MAX_IS
    network(["ab", "bc", "cd", "de", "ea", "de"], ["da", "ac", "ca", "ad", "ce", "ec"], 2),  # optimum < MAX_IRC
    network(["ab", "bc", "ca"], ["ac", "ba", "cb"], 2),  # MAX_IS < compact
]


@st.composite
def near_a_gap(draw):
    core, random = draw(st.sampled_from(_CORES)), draw(st.randoms(use_true_random=True))
    names = [node.id for node in core.nodes]
    fibres = [*core.fibres, *(Fibre(*random.sample(names, 2)) for _ in range(random.choice([0, 0, 1])))]
    demands = [*core.demands, *(Demand(*random.sample(names, 2)) for _ in range(random.choice([0, 1])))]
    return replace(core, fibres=random.sample(fibres, len(fibres)), demands=random.sample(demands, len(demands)))


def small_instances():
    return st.one_of(multigraphs(), near_a_gap())


@st.composite
def constrained_instances(draw):
    """Any mix of unavailable wavelengths, weights, reach and duplex."""
    base, random = draw(multigraphs()), draw(st.randoms(use_true_random=True))
    duplex, closed, weighted, by_hops, by_km = (random.random() < 0.45 for _ in range(5))
    wavelengths, fibres = random.randint(2, 4), list(base.fibres[:6])
    if duplex or random.random() < 0.4:
        fibres += [Fibre(fibre.target, fibre.source) for fibre in fibres if random.random() < 0.9]
    fibres = [
        Fibre(f.source, f.target, random.randint(1, 4), [w for w in range(1, 5) if closed and random.random() < 0.2])
        for f in fibres
    ]
    demands = [
        Demand(
            demand.source,
            demand.target,
            min(demand.count, 2),
            random.choice([1, 2, 3, 0.5]) if weighted else 1,
            random.choice([None, 2, 3]) if by_hops else None,
            random.choice([None, 5, 7, 9]) if by_km else None,
        )
        for demand in base.demands
    ]
    return replace(base, fibres=fibres, demands=demands, wavelengths=wavelengths, duplex=duplex)


@st.composite
def weights(draw, count):
    """From the whole permitted range: whole, decimal or with all the digits of a float, and up to a million apart."""
    random = draw(st.randoms(use_true_random=True))
    unit, kind = 10 ** random.randint(-4, 9), random.choice(["tiers", "tiers", "near", "floats"])
    factors = {
        "tiers": lambda: random.choice([1, 2, 3, 1000, 999_999, 10**6]),
        "near": lambda: random.choice([1, 10**6 - random.randint(0, 2)]),
        "floats": lambda: 10 ** random.uniform(0, 6),
    }[kind]
    return [unit * factors() if kind == "floats" else float(f"{unit * factors():.12g}") for _ in range(count)]


@st.composite
def shared_pairs(draw):
    """A small mesh whose pairs have several demands each, with lightpaths in service on them."""
    random = draw(st.randoms(use_true_random=True))
    duplex, names = random.random() < 0.35, "abcd"
    links = ["ab", "ac", "cb", *random.sample(["ad", "db", "cd", "ab"], random.randint(0, 3))]
    links += [link[::-1] for link in links if duplex]
    fibres = [Fibre(*link, random.randint(1, 4), [2] * (random.random() < 0.1)) for link in links]
    pairs = ["ab"] * random.randint(2, 3) + random.choice([[], ["cb"], ["cb", "cb"]])
    demands = [
        Demand(
            *(pair[::-1] if duplex and random.random() < 0.5 else pair),
            random.choice([1, 1, 2]),
            weight,
            random.choice([None, 1, 2]),
            random.choice([None, None, 3, 5]),
        )
        for pair, weight in zip(pairs, draw(weights(len(pairs))), strict=True)
    ]
    instance = Instance(list(names), fibres, demands, random.randint(1, 2), duplex)
    plenty = [replace(demand, count=4, weight=1) for demand in instance.demands]
    lit = rwa.solve(replace(instance, demands=plenty), threads=1, seed=random.randint(0, 9))
    return instance, replace(
        lit, lightpaths=random.sample(lit.lightpaths, min(len(lit.lightpaths), random.randint(1, 3)))
    )
