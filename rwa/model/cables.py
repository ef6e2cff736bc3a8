"""Cables: a fibre together with its reverse. A cut takes a whole cable, and a fibre's risks hold for its cable.

Parallel cables are told apart by their name, risks and length. Their order counts only where these say nothing.
"""

from __future__ import annotations

import math
from collections import Counter, OrderedDict, defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rwa.model.parts import Fibre

NEARLY = 0.05
"""The share by which the two ways of one cable may differ in length, and still be taken for one."""


class Marks(NamedTuple):
    """What tells a fibre from those beside it."""

    name: str | None
    risks: frozenset[str]
    km: float | None
    cost: float | None = None

    def __str__(self) -> str:
        return self.name or ", ".join([*sorted(self.risks), *[f"{self.km or 0:.10g} km"] * (self.km is not None)])


class Likeness(NamedTuple):
    """Two fibres are alike if they share a key, so that a match is looked up and not searched for."""

    keys: Callable[[Marks], Collection[Hashable]]
    within: float = math.inf
    """The share by which their lengths may differ too."""

    def __call__(self, one: Marks, other: Marks) -> bool:
        is_near = self.within == math.inf or math.isclose(one.km or 0, other.km or 0, rel_tol=self.within)
        return is_near and not set(self.keys(one)).isdisjoint(self.keys(other))


_LIKENESSES = (
    Likeness(lambda marks: [marks.name] if marks.name else []),
    Likeness(lambda marks: [(marks.risks, marks.km)] if marks.risks else []),
    Likeness(lambda marks: [marks.risks] if marks.risks else []),
    Likeness(lambda marks: marks.risks),
    Likeness(lambda marks: [marks.km]),
    Likeness(lambda marks: [None], NEARLY),
    Likeness(lambda marks: [None]),
)
"""The strongest first."""


def _at_one_cost(alike: Likeness) -> Likeness:
    return alike._replace(keys=lambda marks: [(marks.cost, key) for key in alike.keys(marks)])


_PARTNERS = (*map(_at_one_cost, _LIKENESSES), _LIKENESSES[-1])
"""The two fibres of a cable are both in place, or both spare."""


def fibres_between(fibres: Sequence[Fibre]) -> dict[tuple[str, str], list[int]]:
    """The positions of the fibres from each node to each neighbour."""
    between = defaultdict(list)
    for position, fibre in enumerate(fibres):
        between[fibre.source, fibre.target].append(position)
    return dict(between)


def reverse_fibres(fibres: Sequence[Fibre]) -> list[int | None]:
    """Each fibre's partner in its cable."""
    between = fibres_between(fibres)
    reverse: list[int | None] = [None] * len(fibres)
    for (source, target), forward in between.items():
        backward = between.get((target, source), [])
        if len(forward) == len(backward) == 1:
            reverse[forward[0]] = backward[0]
        elif backward and forward[0] < backward[0]:
            sides = ({at: _own_marks(fibres[at]) for at in side} for side in (forward, backward))
            for there, back in _matched(next(sides), next(sides), _PARTNERS).items():
                reverse[there], reverse[back] = back, there
    return reverse


def reverse_by_order(fibres: Sequence[Fibre]) -> list[int | None]:
    """The partners in plans up to version 2: the k-th fibre from u to v has the k-th from v to u."""
    between = fibres_between(fibres)
    reverse: list[int | None] = [None] * len(fibres)
    for (source, target), forward in between.items():
        for there, back in zip(forward, between.get((target, source), ()), strict=False):
            reverse[there] = back
    return reverse


def paired_as(fibres: Sequence[Fibre], reverse: Sequence[int | None]) -> list[Fibre]:
    """The fibres, with names that give them these partners wherever they would get others."""
    named, found = list(fibres), reverse_fibres(fibres)
    differing = {
        frozenset((fibre.source, fibre.target))
        for fibre, one, other in zip(fibres, found, reverse, strict=True)
        if one != other
    }
    for at, (fibre, back) in enumerate(zip(fibres, reverse, strict=True)):
        if frozenset((fibre.source, fibre.target)) in differing:
            named[at] = replace(fibre, name=f"cable {at if back is None else min(at, back)}")
    return named


def same_fibres(old: Sequence[Fibre], new: Sequence[Fibre]) -> dict[int, int]:
    """For the fibres of an earlier network that are still there, their positions in the new one."""
    old_marks, new_marks, between = marks_of(old), marks_of(new), fibres_between(new)
    found: dict[int, int] = {}
    for ends, earlier in fibres_between(old).items():
        before, now = {at: old_marks[at] for at in earlier}, {at: new_marks[at] for at in between.get(ends, ())}
        found |= _recognised(before, now)
    return found


def _recognised(before: Mapping[int, Marks], now: Mapping[int, Marks]) -> dict[int, int]:
    def shared(places: Mapping[int, int]) -> list[int]:
        return [sum(alike(before[old], now[new]) for old, new in places.items()) for alike in likenesses]

    likenesses = (_LIKENESSES[0], Likeness(lambda marks: [marks]), *_LIKENESSES[1:])
    # Where one of two equal cables was edited, the order is as good a match as any, and is kept.
    places = max(dict(zip(before, now, strict=False)), _matched(before, now, likenesses), key=shared)
    return {old: new for old, new in places.items() if not _is_another(before[old], now[new])}


def _is_another(one: Marks, other: Marks) -> bool:
    """One changed mark may be a correction. A new length under another name or in another duct is not."""
    if one.name and other.name:
        return one.name != other.name and one.km != other.km
    return bool(one.risks and other.risks) and one.risks.isdisjoint(other.risks) and one.km != other.km


def _matched(left: Mapping[int, Marks], right: Mapping[int, Marks], likenesses: Sequence[Likeness]) -> dict[int, int]:
    """For each likeness in turn, each on the left that is still alone takes the first such on the right."""
    found, free = dict[int, int](), dict(right)
    for alike in likenesses:
        by_key = defaultdict[Hashable, OrderedDict[int, Marks]](OrderedDict)
        for other, marks in free.items():
            for key in alike.keys(marks):
                by_key[key][other] = marks
        for at, marks in left.items() if by_key else ():
            keys = () if at in found else alike.keys(marks)
            firsts = (next((o for o, its in by_key[key].items() if alike(marks, its)), None) for key in keys)
            if candidates := [first for first in firsts if first is not None]:
                found[at] = other = min(candidates)
                for key in alike.keys(free.pop(other)):
                    del by_key[key][other]
    return found


def _own_marks(fibre: Fibre) -> Marks:
    # GNPy cuts a long span into parts such as name_(1/3), and their number changes with its length.
    name = fibre.name or (fibre.section and fibre.section.partition("_(")[0])
    return Marks(name, frozenset(fibre.risks), fibre.length_km, fibre.cost)


def marks_of(fibres: Sequence[Fibre]) -> list[Marks]:
    """By fibre, with the risks of its whole cable."""
    return [
        marks if back is None else marks._replace(risks=marks.risks.union(fibres[back].risks))
        for marks, back in zip(map(_own_marks, fibres), reverse_fibres(fibres), strict=True)
    ]


def cables_of(fibres: Sequence[Fibre]) -> list[int]:
    """By fibre, its cable, which goes by the position of its first fibre."""
    return [at if back is None else min(at, back) for at, back in enumerate(reverse_fibres(fibres))]


def risk_groups(fibres: Sequence[Fibre]) -> dict[str, set[int]]:
    """By risk, its cables."""
    groups = defaultdict(set)
    for fibre, cable in zip(fibres, cables_of(fibres), strict=True):
        for risk in fibre.risks:
            groups[risk].add(cable)
    return dict(groups)


def cable_name(fibres: Sequence[Fibre], cable: int) -> str:
    return f"{fibres[cable].source} - {fibres[cable].target}"


def span_risk(fibre: Fibre) -> str:
    """The name of the risk that the pairs of its span share."""
    return "span {} - {}".format(*sorted((fibre.source, fibre.target)))


def cable_labels(fibres: Sequence[Fibre]) -> list[str]:
    """By fibre, a name for its cable that no other has: its id or its ends, and what tells it from parallel ones.

    Pairs that nothing tells apart are numbered in their order.
    """
    marks, parallel = marks_of(fibres), defaultdict[str, dict[Marks, list[int]]](lambda: defaultdict(list))
    cables, labels = cables_of(fibres), dict[int, str]()
    for at in dict.fromkeys(cables):
        parallel[span_risk(fibres[at])][marks[at]._replace(cost=None)].append(at)
    for span, kinds in parallel.items():
        first, names = next(iter(kinds.values()))[0], Counter(kind.name for kind in kinds)
        for kind, twins in kinds.items():
            label = cable_name(fibres, first)
            if len(kinds) > 1 or fibres[twins[0]].name:
                shown = kind._replace(risks=frozenset(risk for risk in kind.risks if not risk.startswith(span)))
                is_ambiguous = names[kind.name] > 1
                told = dict.fromkeys([str(shown), str(shown._replace(name=None)) if is_ambiguous else ""])
                label += f" ({', '.join(filter(None, told)) or 'unmarked'})"
            for number, cable in enumerate(twins, 1):
                labels[cable] = f"{label} #{number}" if len(twins) > 1 else label
    return [labels[cable] for cable in cables]
