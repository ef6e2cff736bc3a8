"""The search's settings. They are the same for every instance; docs/benchmarks.md says how they were chosen."""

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
    """The history that an rip-up adds to its channels."""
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

PACKING = Tuning(
    hold_growth=1,
    hold_priced=0.55,
    route=3200,
    route_priced=0.99,
    slack=0.65,
    rise=7.5,
    cooling=0.135,
    fade=8,
    ripup_growth=0.0008,
    forgetting=0.0005,
    voluntary=0.08,
    lead=0.006,
    rivals=12,
    draws=8,
    favour=0.6,
)
"""Routes keep to the flow prices, and a freed channel is cheap at once. Best where most of the network is full."""

CARRY_ALL = (LEARNING, PACKING._replace(hold_priced=0.75, route=3800, fade=16, ripup_growth=0.0001))
"""Long attempts choose among these by how they do."""

CHOOSING = Tuning(
    hold_growth=0.643,
    hold_priced=0.909,
    route=2730,
    route_priced=0.993,
    slack=0.282,
    rise=9.79,
    cooling=0.226,
    fade=17.2,
    ripup_growth=0.000148,
    forgetting=0.000529,
    voluntary=0.0405,
    lead=0.0077,
    rivals=4,
    draws=17,
    favour=-0.235,
)
"""Requests are chosen by the flow prices. Best for max-accepted on most networks."""

CHOOSE = (
    LEARNING,
    CHOOSING,
    PACKING._replace(
        route=2200, route_priced=0.65, slack=2.2, rise=5, cooling=0.35, fade=2, ripup_growth=0.005, favour=-0.6
    ),
)
"""The same for max-accepted, where there is also a choice of requests."""

FIRST_PLAN = LEARNING._replace(route_priced=0, slack=1.1, fade=0, voluntary=0)

GENTLE = LEARNING._replace(route=100, slack=3, rise=0, voluntary=0, hold_priced=0.1, ripup_growth=0)
"""No history: a request mostly rips up less than itself, so the queue only shrinks."""

BLOCKS = LEARNING._replace(
    hold_growth=0.8,
    hold_priced=0.92,
    route=1200,
    route_priced=0.995,
    rise=28,
    cooling=1,
    fade=0.3,
    ripup_growth=0.006,
    forgetting=0.07,
    voluntary=0.055,
    edge=190,
    edge_priced=0.97,
)
"""For blocks of slots: detours are nearly free on links with no price, and blocks keep together on the others."""

COOLED_BLOCKS = BLOCKS._replace(
    route=2000, route_priced=0.97, rise=23, cooling=0.3, fade=0.9, ripup_growth=0.001, edge=130, edge_priced=0.85
)
"""Detours cost something everywhere. Best where protection fills the links that have no price, too."""

CHOOSING_BLOCKS = Tuning(
    hold_growth=1.06,
    hold_priced=0.506,
    route=2180,
    route_priced=0.984,
    slack=0.282,
    rise=25.9,
    cooling=1.0,
    fade=0.442,
    ripup_growth=0.0148,
    forgetting=0.00341,
    voluntary=0.00668,
    lead=0.0039,
    rivals=2,
    draws=5,
    favour=-0.472,
    edge=60,
)
"""For the short attempts at max-accepted."""

CLIMBING_BLOCKS = CHOOSING_BLOCKS._replace(
    route=6000, rise=9, cooling=0.3, fade=16, ripup_growth=0.0004, forgetting=0.001, rivals=8, favour=0.3
)
"""A short memory, which the climb needs."""


class Tunings(NamedTuple):
    opening: Tuning
    """For the short attempts."""
    rivals: tuple[Tuning, ...]
    serious_effort: int = 50
    """Moves per request from which attempts get new corridors or ways, a choice of tunings, and a climb."""
    patience: int = 3
    """A climb ends after so many attempts' worth of moves with no gain."""


def tunings_for(flexible: bool, maximising: bool) -> Tunings:
    if not flexible:
        return Tunings(LEARNING, CHOOSE, patience=6) if maximising else Tunings(LEARNING, CARRY_ALL)
    if maximising:
        return Tunings(CHOOSING_BLOCKS, (CHOOSING_BLOCKS, CLIMBING_BLOCKS), patience=6)
    return Tunings(BLOCKS, (COOLED_BLOCKS, BLOCKS), serious_effort=25, patience=1)
