"""What is lacking for a request that stays down."""

from __future__ import annotations

import math
from collections.abc import Collection

from rwa.model.parts import rules_of
from rwa.model.rules import Rules
from rwa.solver.restoring.losses import Losses

Cause = tuple[str, str]
"""As in `Unrestored`, with its reason."""
_UNDECIDED = "undecided", "no detour was found, though one may exist"


def cause_of(losses: Losses, at: int, taken: Collection[int], was_tried: bool) -> Cause:
    """For a loss. `taken` are the tokens of what was restored."""
    lit, loss = losses.lit, losses.listed[at]
    barred = [*lit.links_of(losses.outage.fibres), *lit.unlit, *losses.barred_by(at, taken)]
    within_reach = [mending.without_spectrum(with_reach=True).cheapest(barred=barred) for mending in loss.mendings]
    if any(found.stretches for found in within_reach):
        if at in losses.hopeless:
            return "spectrum", "no detour within reach has the same slots free from end to end"
        return ("spectrum", "the free slots on its detours go to other requests") if was_tried else _UNDECIDED
    if any(found.cost < math.inf for found in within_reach):
        return _UNDECIDED
    at_any_length = [mending.without_spectrum(with_reach=False).cheapest(barred=barred) for mending in loss.mendings]
    if any(found.stretches for found in at_any_length):
        return "reach", f"every detour is beyond {_reach_of(losses, at)}"
    if any(found.cost < math.inf for found in at_any_length):
        return _UNDECIDED
    return "routes", _why_no_route(losses, at)


def _rules(losses: Losses, at: int) -> list[Rules]:
    return list(map(rules_of, losses.lit.requests[losses.listed[at].requests[0]].demands))


def _reach_of(losses: Losses, at: int) -> str:
    paths = [losses.lit.paths[hit] for mending in losses.listed[at].mendings for hit in mending.hit]
    modes = " and ".join(dict.fromkeys(path.mode for path in paths if path.mode))
    is_limited = any(rules.limit_length for rules in _rules(losses, at))
    return " or ".join([f"the reach of {modes}"] * bool(modes) + ["its limit on length"] * is_limited)


def _why_no_route(losses: Losses, at: int) -> str:
    lit, loss, site = losses.lit, losses.listed[at], losses.outage.site
    if all(any(lit.paths[hit].target == site for hit in mending.hit) for mending in loss.mendings):
        return f"it is regenerated at {site}, and has no transponders elsewhere"
    said = dict.fromkeys(words for rules in _rules(losses, at) for words in rules.in_words().values())
    if said or lit.rivals_of(loss.requests[0]):
        return f"no route is left that lets it {' and '.join(said) or 'stay diverse'}"
    if any(len(route) > 1 for route in lit.requests[loss.requests[0]].routes):
        return "no route is left that joins its regenerators without passing a site twice"
    return "no route is left between its ends"
