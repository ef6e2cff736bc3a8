"""The way back of a lightpath in service, where a plan is one-way."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from rwa.base.errors import InputError
from rwa.base.notes import note
from rwa.model.cables import reverse_fibres
from rwa.model.instance import Instance
from rwa.model.plan import Lightpath, Plan


def _channels(path: Lightpath) -> Iterator[tuple[int, int]]:
    return ((fibre, slot) for fibre in path.fibres for slot in range(path.wavelength, path.wavelength + path.slots))


def could_be_two_way(plan: Plan) -> bool:
    """Whether each lightpath of a one-way plan has its way back free."""
    fibres, reverse = plan.instance.fibres, dict(enumerate(reverse_fibres(plan.instance.fibres)))
    taken = {channel for path in plan.lightpaths for channel in _channels(path)}
    return all(
        (back := reverse.get(fibre)) is not None and (back, slot) not in taken and slot not in fibres[back].unavailable
        for fibre, slot in taken
    )


def with_ways_back_closed(instance: Instance, lit: Sequence[Lightpath]) -> Instance:
    """The way back of a two-way lightpath is lit, and serves no demand."""
    if not (two_way := [path for path in lit if path.two_way]):
        return instance
    reverse, taken = reverse_fibres(instance.fibres), {channel for path in lit for channel in _channels(path)}
    closed = defaultdict(list)
    for fibre, slot in (channel for path in two_way for channel in _channels(path)):
        if (back := reverse[fibre]) is not None and (back, slot) not in taken:
            closed[back].append(slot)
    if closed:
        note("listed lightpaths run both ways, so their slots on the way back are unavailable (see --no-duplex)")
    fibres = [replace(fibre, unavailable=(*fibre.unavailable, *closed[at])) for at, fibre in enumerate(instance.fibres)]
    return replace(instance, fibres=fibres)


def refuse_two_way(paths: Iterable[Lightpath], what: str) -> None:
    """A one-way plan would reroute only one of their directions."""
    if path := next((path for path in paths if path.two_way), None):
        raise InputError(
            f"{what} the lit lightpath {path.source} > {path.target}, which runs both ways, and a one-way plan cannot "
            "reroute its way back; solve with --duplex, or with --no-duplex if what is lit runs one way"
        )
