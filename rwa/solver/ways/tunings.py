"""This solver's settings for the search."""

from rwa.solver.tuning import LEARNING, Pace, Tuning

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

CHOOSING_IN_STEP = CHOOSING_BLOCKS._replace(
    hold_growth=1.1,
    hold_priced=0.6,
    route=2200,
    route_priced=0.91,
    rise=65,
    cooling=0.11,
    fade=1,
    ripup_growth=0.0016,
    forgetting=0.00002,
    voluntary=0.017,
    lead=0.016,
    rivals=3,
    favour=-0.9,
    edge=120,
    edge_priced=0.998,
    askew=1400,
    new_ways=4,
)
"""For many widths where many links are full. Blocks keep in step, and a link with no price costs something too."""

WIDE_PAIRS = BLOCKS._replace(route=1800, route_priced=0.997, fade=0.05, askew=200, hold_split=0.5)
"""Protected requests of many widths fill the whole network. They need a long memory, and to keep in step."""

CHOOSING_WIDE_PAIRS = CHOOSING_BLOCKS._replace(askew=300, hold_split=0.5)
CLIMBING_WIDE_PAIRS = CLIMBING_BLOCKS._replace(
    hold_growth=0.8, hold_priced=0.7, route_priced=0.99, rise=12, fade=3, edge=40, askew=450, hold_split=0.5
)

CLIMBING_PAIRS = CLIMBING_BLOCKS._replace(route=11000, route_priced=0.97, hold_split=0.7)
"""Few detours. Best for single slots on a dense network."""

_CARRYING = Pace(
    opening=BLOCKS,
    rivals=(COOLED_BLOCKS, BLOCKS),
    serious_effort=25,
    climb_patience=1,
    least_patience=2000,  # the formulation must first list the ways, which is slow
    tightens_early=True,
    shortening_moves=20,  # few, since new ways are priced after every attempt
    shortening_sweeps=1 / 16,
)
_CHOOSING = _CARRYING._replace(
    opening=CHOOSING_BLOCKS, rivals=(CHOOSING_BLOCKS, CLIMBING_BLOCKS), serious_effort=50, climb_patience=6
)


def pace_for(choosing: bool, protected: bool, wide: bool) -> Pace:
    if protected and wide:
        if choosing:
            return _CHOOSING._replace(opening=CHOOSING_WIDE_PAIRS, rivals=(CHOOSING_WIDE_PAIRS, CLIMBING_WIDE_PAIRS))
        return _CARRYING._replace(opening=WIDE_PAIRS, rivals=(WIDE_PAIRS._replace(cooling=0.3), WIDE_PAIRS))
    if protected and choosing:
        return _CHOOSING._replace(rivals=(*_CHOOSING.rivals, CLIMBING_PAIRS))
    if wide and choosing:
        return _CHOOSING._replace(rivals=(CLIMBING_BLOCKS, CHOOSING_IN_STEP))
    return _CHOOSING if choosing else _CARRYING
