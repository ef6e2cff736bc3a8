"""The search's settings. They are the same for every instance; docs/benchmarks.md says how they were chosen."""

import math
from typing import NamedTuple

HOLD = 600
"""What ripping up a lightpath of average length costs. The other costs are on this scale."""


class Tuning(NamedTuple):
    hold_growth: float
    """A lightpath's hold grows with this power of its length."""
    hold_priced: float
    """The share of flow prices, against hops, in that length."""
    route: float
    """What a route of average length costs."""
    route_priced: float
    slack: float
    """How many average links longer than the shortest a corridor's routes may be."""
    rise: float
    """The history that a rip-up adds to its channels."""
    cooling: float
    """The rise at the end of an attempt, as a share of that at its start."""
    fade: float
    """In rises, what free channels lose while one request in a hundred moves."""
    ripup_growth: float
    """The share by which each recent rip-up of a lightpath raises its hold."""
    forgetting: float
    """The rate at which rip-ups stop being recent, while every request moves once."""
    voluntary: float
    """The share of the moves that reroute a placed lightpath."""
    lead: float
    """For max-accepted, as the rest: the share of the bound that is kept waiting at the start of an attempt."""
    rivals: int
    """The blocked requests that may take a waiting one's turn. Each is the best of up to `draws`."""
    draws: int
    favour: float
    """The share of its hold that a rival may cost more."""
    edge: float = 0
    """For blocks of slots: what one new edge in the spectrum costs along a route of average length."""
    edge_priced: float = 0.9
    """The share of flow prices, against hops, in that cost."""
    askew: float = 0
    """What a block of average width pays where its first slot has no factor in common with its width."""
    hold_split: float = 0
    """Within a request, a lightpath's hold grows with this power of its size."""
    new_ways: int = 1
    """The ways that are drawn for each demand when this tuning takes over."""
    thrift: float = 0
    """For min-cost: the length that one unit of money counts for."""

    @property
    def has_short_memory(self) -> bool:
        """If so, the history that another tuning has built up would only mislead it."""
        return self.fade >= 1


LEARNING = Tuning(
    hold_growth=0.95,
    hold_priced=0.46,
    route=2000,
    route_priced=0.22,
    slack=2.1,
    rise=24,
    cooling=0.12,
    fade=0.05,
    ripup_growth=0.003,
    forgetting=0.015,
    voluntary=0.05,
    lead=0.01,
    rivals=1,
    draws=4,
    favour=0,
)
"""A long memory finds out where the trouble is. Best where a few cuts are full."""

GENTLE = LEARNING._replace(route=100, slack=3, rise=0, voluntary=0, hold_priced=0.1, ripup_growth=0)
"""No history: a request mostly rips up less than itself, so the queue only shrinks."""


class Pace(NamedTuple):
    """How one solver's search is run for one kind of objective."""

    opening: Tuning
    """For the short attempts."""
    rivals: tuple[Tuning, ...]
    serious_effort: int
    """Moves per request from which attempts get new corridors or ways, a choice of tunings, and a climb."""
    climb_patience: int
    """A climb ends after so many attempts' worth of moves with no gain."""
    least_patience: int
    """The fewest moves per request without progress after which the formulation gets its turn."""
    tightens_early: bool
    """Whether the tighter bound also guides the search better, and so does not wait for it to stall."""
    shortening_moves: int
    """Per request, in the search for fewer km."""
    shortening_sweeps: float
    """The share of the flow bound's first sweeps that guides that search."""
    most_patience: float = math.inf
    """As `least_patience`, where the formulation is likely to do better than the search."""
