"""Sizes past which rwa refuses at once rather than exhaust the machine."""

import math

from rwa.base.errors import InputError

FILE_BYTES = 128 * 2**20
PLAN_BYTES = 2**30
NESTING = 256
NODES = 10_000
FIBRES = 100_000
REQUESTS = 2_000_000
WAVELENGTHS = 1_000_000
CHANNELS = 100_000_000
"""Fibres times wavelengths."""
PRICED_CHANNELS = 5_000_000
"""The same, where each has a price of its own."""
ROUTE_HOPS = 100_000_000
"""Requests times the hops that the longest route needs room for."""
WIDTH = 1024
"""Slots of one lightpath."""
MODES = 64
DIVERSITY_GROUP = 100
"""Requests in one group."""
DIVERSE_REQUESTS = 10_000
DIVERSE_PLACES = 1_000_000
"""Diversity groups times the cables, risks and sites that they may not share."""
GROOMED_SERVICES = 10_000
"""Between two sites, with the same rules."""
GROOMED_RATES = 32
"""Distinct ones among those."""
LEAST_WEIGHT = 1e-4
WEIGHT_RATIO = 1_000_000
PATHS = 100_000
"""Routes that a pricing strategy may enumerate."""


def check(count: float, limit: int, what: str, advice: str = "") -> None:
    """Refuse a `count` of `what` above `limit`."""
    if count > limit:
        shown = f"{math.ceil(count):,}" if count < 10**15 else "more than 10^15"
        raise InputError(f"{shown} {what} pass the limit of {limit:,}" + (f"; {advice}" if advice else ""))
