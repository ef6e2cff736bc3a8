"""How long a plan's routes are, against the shortest."""

from __future__ import annotations

from itertools import chain

import numpy as np

from rwa.model.plan import Plan
from rwa.model.requests import services_of
from rwa.objectives.wording import figure
from rwa.verification.distances import plain_distances
from rwa.verification.routes import Fibres

_MOST_STEPS = 3_000_000
"""Sources times fibres beyond which the detours would hold up a stop."""


def lengths_in_words(plan: Plan) -> str | None:
    """The total and the longest detour, in km; or in hops, where a length is unknown."""
    if not (paths := plan.lightpaths):
        return None
    fibres, measured = Fibres(plan.instance), all(fibre.length_km is not None for fibre in plan.instance.fibres)
    length, unit = (fibres.km, "km") if measured else (np.ones(len(fibres)), "hops")
    hops = np.array([len(path.fibres) for path in paths])
    taken = np.fromiter(chain.from_iterable(path.fibres for path in paths), np.int64, hops.sum())
    own = np.add.reduceat(length[taken], np.cumsum(hops) - hops)
    total = f"The routes add up to {figure(round(own.sum()))} {unit}"
    if len({path.source for path in paths}) * len(fibres) > _MOST_STEPS:
        return total
    shortest = np.array(plain_distances(fibres, length.tolist(), paths))
    # A backup is meant to go the other way round.
    extra = (own - shortest) * [path.role != "backup" for path in paths]
    if extra[worst := int(np.argmax(extra))] < 0.5:
        return f"{total}, with no detour" + " but for the backups" * any(path.role == "backup" for path in paths)
    detour = f"{figure(round(own[worst]))} {unit} where the shortest route has {figure(round(shortest[worst]))}"
    named = "".join(f" ({name})" for name in services_of(plan, paths[worst])[:1])
    return f"{total}. The longest detour is {paths[worst].source} > {paths[worst].target}{named}, with {detour}"
