"""The example's part for requests that may be wide, protected or regenerated."""

import math

import numpy as np

from rwa.plugin import Way, WayRun


def first_fit(run: WayRun, k: int) -> list[tuple[Way, list[int]]]:
    """Heavy requests first, each on the lowest free slots of the first of its `k` ways that has any."""
    problem, plan = run.problem, []
    free, room = problem.open_channels(run.wavelengths), problem.room(run.wavelengths)
    ways = shortest_ways(run)
    for demand in np.argsort(-problem.demands.weight).tolist():
        run.check()
        left = problem.demands.requests[demand]
        for way in ways[demand][:k]:
            usage = problem.usage(way)
            resources, amounts = list(usage), list(usage.values())
            # A request in service is a resource too, so this keeps it from serving twice.
            while left and (room[resources] >= amounts).all() and (slots := take_slots(run, way, free)) is not None:
                room[resources] -= amounts
                plan.append((way, slots))
                left -= 1
    return plan


def shortest_ways(run: WayRun) -> list[list[Way]]:
    """By demand, those with the fewest transponders first, then those that take the least spectrum."""
    problem = run.problem
    prices = np.ones(problem.resources)
    least = problem.cheapest(prices, stop=run.stop)
    listings = (
        problem.ways_up_to(prices, (stretch * least).tolist(), 10_000, run.stop) for stretch in (math.inf, 2, 1.2)
    )
    listed = next((ways for ways in listings if ways is not None), [])
    by_demand: list[list[Way]] = [[] for _ in least]
    for way in sorted(listed, key=lambda way: (way.transponders, sum(problem.usage(way).values()))):
        by_demand[way.demand].append(way)
    return by_demand


def take_slots(run: WayRun, way: Way, free: np.ndarray) -> list[int] | None:
    """The first slot of each of the way's lightpaths, if all fit. No two of them share a link."""
    blocks = []
    for segment in way.segments:
        links = run.problem.links_of(segment.arcs)
        clear, firsts = free[links].all(axis=0), range(free.shape[1] - segment.width + 1)
        if (first := next((at for at in firsts if clear[at : at + segment.width].all()), None)) is None:
            return None
        blocks.append((links, first, first + segment.width))
    for links, first, end in blocks:
        free[links, first:end] = False
    return [first for _, first, _ in blocks]
