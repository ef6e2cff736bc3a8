"""Small instances with any mix of widths, modes, protection, risks, regeneration and the planning constraints."""

from itertools import combinations

from hypothesis import strategies as st

from rwa import Demand, Fibre, Instance, Mode, Node

# The shortest route from a to d, over b and c, belongs to no disjoint pair.
_TRAP = [("a", "b", 1), ("b", "c", 1), ("c", "d", 1), ("a", "c", 4), ("b", "d", 4)]


@st.composite
def flexible_instances(draw):
    random = draw(st.randoms(use_true_random=True))
    duplex, closed, weighted, rated, protected, risky, regenerated, limited = (random.random() < 0.5 for _ in range(8))
    names = "abcde"[: random.choice([4, 4, 5])]
    links = [
        (*ends, random.randint(1, 4)) for ends in zip(names, names[1:] + "a", strict=True) if random.random() < 0.95
    ]
    links += [(*random.sample(names, 2), random.randint(1, 4)) for _ in range(random.choice([1, 1, 2]))]
    if random.random() < 0.15:
        names, links = "abcd", _TRAP

    def fibre(source, target, km):
        unavailable = [slot for slot in range(1, 7) if closed and random.random() < 0.1]
        risks = [risk for risk in "xy" if risky and random.random() < 0.12]
        return Fibre(source, target, km + (random.random() < 0.1), unavailable, risks, {"noise": random.randint(1, 3)})

    fibres = [fibre(*link) for link in links] + [fibre(v, u, km) for u, v, km in links if random.random() < 0.95]
    modes = [Mode("near", 200, 1, random.randint(2, 4)), Mode("far", 100, 1, random.choice([4, 5, 8]))]
    modes += [Mode("quiet", 200, 1, limits={"noise": random.randint(2, 4)})] * (random.random() < 0.3)

    def demand(ends, count):
        size = (
            {"gbps": random.choice([100, 200])} if rated and random.random() < 0.9 else {"slots": random.randint(1, 3)}
        )
        return Demand(
            *random.sample(ends, 2),
            count,
            random.choice([1, 2, 3, 0.5]) if weighted else 1,
            random.choice([None, None, 2, 3]) if limited else None,
            random.choice([None, None, 7, 9]) if limited else None,
            protection=random.choice([None, "link", "link", "node"]) if protected else None,
            **size,
        )

    counts = random.choice([[1, 1], [2, 1], [1, 1, 1], [2, 1] if protected else [2, 1, 1]])
    demands = list(map(demand, random.sample(list(combinations(names, 2)), len(counts)), counts))
    nodes = [Node(name, regenerates=regenerated and random.random() < 0.7) for name in names]
    return Instance(nodes, fibres, demands, random.randint(3, 6), duplex, "", modes, random.choice([0, 0, 1]))
