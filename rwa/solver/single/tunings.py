"""This solver's settings for the search."""

from rwa.solver.tuning import LEARNING, Pace, Tuning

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

CARRYING_PACE = Pace(
    opening=LEARNING,
    rivals=CARRY_ALL,
    serious_effort=50,
    climb_patience=3,
    least_patience=0,
    tightens_early=False,
    shortening_moves=600,
    shortening_sweeps=1 / 2,
)
CHOOSING_PACE = CARRYING_PACE._replace(rivals=CHOOSE, climb_patience=6)
DIVING_PACE = CHOOSING_PACE._replace(most_patience=600)
"""Where demands are few enough for column generation to dive within seconds."""
