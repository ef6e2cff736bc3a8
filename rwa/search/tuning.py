"""The search's settings. One set serves every instance; docs/benchmarks.md says how it was chosen."""

from typing import NamedTuple


class Tuning(NamedTuple):
    hold: float = 600
    """What ejecting a lightpath of average length costs. The other costs are on this scale."""
    hold_growth: float = 0.95
    """A lightpath's hold grows with this power of its length."""
    hold_priced: float = 0.46
    """The share of flow prices, against hops, in that length."""
    route: float = 2000
    """What a route of average length costs."""
    route_priced: float = 0.22
    slack: float = 2.1
    """How many average fibres longer than the shortest a corridor's routes may be."""
    rise: float = 24
    cooling: float = 0.12
    """The rise at the end of an attempt, as a share of that at its start."""
    fade: float = 0.05
    fade_by_queue: float = 0.17
    stubbornness: float = 0.003
    forgetting: float = 0.015
    restless: float = 0.05
    growth: float = 1.4
    """How much longer each attempt is than the last."""
    lead: float = 0.01
    """For max-accepted, the share of the bound to keep waiting at the start of an attempt."""
    lead_cooling: float = 0.3
    rivals: int = 1
    favour: float = 0
