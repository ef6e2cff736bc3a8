"""From prices by resource to a plan's certificate."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rwa.model.plan import Certificate, DiversityPrice
from rwa.solver.prices import BestPrices, ChannelProof, PricedBound
from rwa.solver.problem import BaseProblem


def by_fibre(problem: BaseProblem, found: PricedBound) -> tuple[float, ...]:
    prices = np.zeros(len(problem.instance.fibres))
    prices[problem.fibres] = np.repeat(found.prices, problem.hop_load) / problem.hop_load
    return tuple(prices.tolist())


def by_node(problem: BaseProblem, found: PricedBound) -> tuple[float, ...]:
    return tuple(problem.hubs.by_node(found.by_resource).tolist()) if problem.instance.duplex else ()


def certificate_of(
    problem: BaseProblem, prices: BestPrices, for_diversity: Callable[[np.ndarray], tuple[DiversityPrice, ...]]
) -> Certificate:
    """A further set of prices is listed only where it proves more than those before it."""
    certificate, tightest = Certificate(by_fibre(problem, prices.plain)), prices.plain
    for found in (prices.with_hubs, prices.for_pairs):
        if not problem.better(problem.rounded(tightest.bound), problem.rounded(found.bound)):
            continue
        tightest, fibres, nodes = found, by_fibre(problem, found), by_node(problem, found)
        if listed := for_diversity(found.by_resource):
            certificate = replace(
                certificate,
                diversity_prices=listed,
                fibre_prices_with_diversity=fibres,
                node_prices_with_diversity=nodes,
            )
        elif found is prices.with_hubs:
            certificate = replace(certificate, node_prices=nodes, fibre_prices_with_nodes=fibres)
        else:
            certificate = replace(certificate, fibre_prices_for_pairs=fibres, node_prices_for_pairs=nodes)
    return certificate


def with_channels(certificate: Certificate, proof: ChannelProof | None) -> Certificate:
    if proof is None:
        return certificate
    names = "channel_prices", "node_channel_prices", "level_ruled_out"
    return replace(certificate, **{name: getattr(proof.certificate, name) for name in names})
