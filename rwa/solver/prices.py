"""The bound that any prices of at least 0 prove, by Lagrangian duality."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop
from rwa.model.plan import Certificate
from rwa.solver.problem import BaseProblem

CERTIFICATE, NODE_PRICES, CHEAPEST_PAIRS = "certificate", "node prices", "cheapest pairs"
DIVERSITY_PRICES, CHANNEL_PRICES = "diversity prices", "channel prices"
"""The proofs that a certificate holds."""
_EXACT_BITS = 48
"""Of a float's 53, what is left after the halves and doubles of duplex."""


class PricedBound(NamedTuple):
    """Prices, and the unrounded bound that they prove; infinite if they prove that no plan exists."""

    prices: np.ndarray
    """By link."""
    bound: float
    by_resource: np.ndarray
    """The same, followed by those of the hubs."""


class BestPrices(NamedTuple):
    """The best that were found for each of the certificate's proofs."""

    plain: PricedBound
    """With no prices on the hubs or on diversity."""
    with_hubs: PricedBound
    for_pairs: PricedBound
    """Where each protected request pays for its true cheapest pair. With none, the same as `with_hubs`."""


class ChannelProof(NamedTuple):
    bound: float
    """Rounded."""
    certificate: Certificate
    """With just the fields for prices by channel."""


class ChannelGuide(NamedTuple):
    """What the LP over routes and slots tells the search, where requests are chosen."""

    prices: np.ndarray
    """By resource, the mean over its channels."""
    carried: np.ndarray
    """By demand, the requests that it accepts."""


Report = Callable[[float, str], None]
"""Is told of each better bound, unrounded, and of what proves it."""


def proof_of(found: PricedBound) -> str:
    return NODE_PRICES if found.by_resource[len(found.prices) :].any() else CERTIFICATE


def priced(problem: BaseProblem, prices: np.ndarray, stop: Stop | None = None) -> PricedBound:
    """The prices are by link or by resource. They are rounded to so few bits that sums along a route are exact."""
    top = max(prices.max(initial=0), problem.link_cost.max(initial=0))
    grid = math.ldexp(1, max(math.frexp(top)[1], -900) - _EXACT_BITS + problem.nodes.bit_length())
    prices = np.pad(np.round(prices / grid) * grid, (0, problem.resources - len(prices)))
    return PricedBound(
        prices[: problem.links], problem.goal.bound(prices, partial(problem.cheapest, stop=stop)), prices
    )
