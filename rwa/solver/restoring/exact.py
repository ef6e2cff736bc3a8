"""An integer program over every detour that prices by channel have not ruled out."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.kernels.channels.windows import SHUT
from rwa.lp.backends import Backends, Model
from rwa.lp.program import Program
from rwa.solver.channels.cells import Claim, Seated, Stretch
from rwa.solver.channels.tariff import Tariff
from rwa.solver.channels.windows import WindowTrip
from rwa.solver.restoring.lit_network import Arcs
from rwa.solver.restoring.losses import Losses
from rwa.solver.ways.routing.limits import Limits

_STEPS_PER_BLOCK = 5


class Listed(NamedTuple):
    claims: list[Claim]
    slots: dict[tuple[int, Stretch], list[int]]
    """By loss and stretch, the first slots that it may have."""


class DetourListing:
    """It raises `Undecided` at more than `most` blocks of slots, or where finding them takes as long."""

    def __init__(self, losses: Losses, tariff: Tariff, most: int, stop: Stop) -> None:
        self._losses, self._lit, self._stop = losses, losses.lit, stop
        self._steps_left = most * _STEPS_PER_BLOCK
        self._lit.windows.price(losses.cells, tariff.by_cell)

    def up_to(self, ceilings: Sequence[int]) -> Listed:
        """By loss, all detours that cost at most so much."""
        listed = Listed([], {})
        for at in sorted(set(range(len(ceilings))) - self._losses.hopeless):
            for route, mending in enumerate(self._losses.listed[at].mendings):
                each = [dict(self._detours(*one, ceilings[at])) for one in zip(mending.hit, mending.trips, strict=True)]
                for stretches in product(*each):
                    self._spend(1)
                    if mending.allows([arcs for arcs, _ in stretches]):
                        listed.claims.append(self._losses.claim(at, route, stretches))
                        listed.slots.update({(at, s): slots[s] for s, slots in zip(stretches, each, strict=True)})
        return listed

    def _spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0 or self._stop.due:
            raise Undecided

    def _detours(self, lightpath: int, trip: WindowTrip, ceiling: int) -> Iterator[tuple[Stretch, list[int]]]:
        lit, graph, query, heads = self._lit, self._lit.graph, trip.query, self._lit.router.chains.heads
        (cost, to_go), limits = lit.windows.outlook(trip), Limits(query.totals, query.most, query.turn, None)
        below, links = min((ceiling + 1) * lit.windows.per_unit, SHUT), len(query.price)
        stack: list[tuple[int, Arcs, np.ndarray]] = [(trip.source, (), np.zeros(cost.shape[1], np.int64))]
        while stack:
            node, route, spent = stack.pop()
            for arc in graph.leaving[graph.first[node] : graph.first[node + 1]].tolist():
                head, longer, link = heads[arc], (*route, arc), arc >> graph.shift
                if head == trip.source or query.price[link] == math.inf or any(heads[a] == head for a in route):
                    continue
                self._spend(1)
                more = np.minimum(spent + cost[link], SHUT)
                slots = np.flatnonzero(more + to_go[head] < below)
                if not (len(slots) and limits.allow(longer) and lit.reaches(lightpath, longer)):
                    continue
                if head == trip.target:
                    self._spend(len(slots) * _STEPS_PER_BLOCK)
                    yield (longer, lit.paths[lightpath].slots), slots.tolist()
                else:
                    stack.append((head, longer, more + cost[links + head]))


class DetourChoice(NamedTuple):
    seated: list[Seated]
    most: float
    """At least the weight that any choice among the listed detours restores."""


def best_among(losses: Losses, listed: Listed, backends: Backends, nodes: int | None, stop: Stop) -> DetourChoice:
    """`nodes` limits the branch and bound."""
    program, cells, claims = Program(), losses.cells, listed.claims
    demands, tokens = (
        program.rows(len(losses.listed), 0, [len(each.requests) for each in losses.listed]),
        program.rows(losses.tokens, 0, 1),
    )
    stretches = dict(zip(listed.slots, program.rows(len(listed.slots), 0, 0).tolist(), strict=True))
    taken = program.variables(
        len(claims), [float(losses.listed[claim.demand].weight) for claim in claims], integer=True
    )
    for claim, variable in zip(claims, taken.tolist(), strict=True):
        own = [
            demands[claim.demand],
            *tokens[list(claim.tokens)],
            *(stretches[claim.demand, s] for s in claim.stretches),
        ]
        program.put(own, variable)

    blocks = [(key, first) for key, slots in listed.slots.items() for first in slots]
    held = program.variables(len(blocks), upper=1, integer=True)
    program.put([stretches[key] for key, _ in blocks], held, -1)
    on_cell: list[np.ndarray] = [
        np.add.outer(np.array(cells.rows_of(arcs)) * cells.columns + first, np.arange(width)).ravel()
        for (_, (arcs, width)), first in blocks
    ]
    cell, owner = np.concatenate([np.empty(0, np.int64), *on_cell]), np.repeat(held, list(map(len, on_cell)))
    counts = cells.is_priced.ravel()[cell]
    used, row = np.unique(cell[counts], return_inverse=True)
    program.put(program.rows(len(used), 0, cells.capacity.ravel()[used])[row], owner[counts])

    solution = Model(program, backends, stop).solve(integer=True, node_limit=nodes)
    if solution.x is None:
        return DetourChoice([], solution.bound)
    amounts, firsts = np.rint(solution.x).astype(np.int64), defaultdict(list)
    for at in np.flatnonzero(amounts[held]).tolist():
        firsts[blocks[at][0]].append(blocks[at][1])
    chosen = [claim for claim, amount in zip(claims, amounts[taken].tolist(), strict=True) for _ in range(amount)]
    seated = [(claim, tuple(firsts[claim.demand, s].pop() for s in claim.stretches)) for claim in chosen]
    return DetourChoice(seated, solution.bound)
