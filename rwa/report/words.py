"""A plan in words, for the terminal and the page alike."""

from __future__ import annotations

from typing import NamedTuple

from rwa.model.instance import reverse_fibres
from rwa.model.plan import Objective, Plan


class Bottleneck(NamedTuple):
    fibre: int
    name: str
    price: float
    load: int


def figure(value: float) -> str:
    return f"{value:,.12g}"


def counted(count: float, noun: str) -> str:
    return f"{figure(count)} {noun}{'s' * (count != 1)}"


def result(plan: Plan) -> str:
    requests, blocked = plan.instance.requests, sum(entry.count for entry in plan.blocked)
    on = f"on {counted(plan.wavelengths, 'wavelength')}"
    carried = f"All {figure(requests)} requests are carried" if requests != 1 else "The one request is carried"
    match plan.objective:
        case Objective.MAX_ACCEPTED:
            weighted = any(demand.weight != 1 for demand in plan.instance.demands)
            worth = f", for a weight of {figure(plan.value)}" * weighted
            accepted = f"{figure(requests - blocked)} of {counted(requests, 'request')} accepted"
            return f"{accepted} and {figure(blocked)} blocked {on}{worth}"
        case Objective.MIN_WAVELENGTHS:
            return f"{carried} {on}"
        case Objective.MIN_CONGESTION:
            return f"{carried} {on}, with at most {counted(plan.value, 'lightpath')} on a fibre"
    return f"{carried} {on}, using {counted(plan.value, 'fibre-wavelength')}"


def proof(plan: Plan) -> str:
    by = "the flow bound's certificate" if plan.proof in ("", "certificate") else plan.proof
    if plan.status == "optimal":
        return f"This is optimal, proven by {by}"
    side = "more" if plan.objective == Objective.MAX_ACCEPTED else "less"
    return f"The gap is {plan.gap:.2%}: no plan reaches {side} than {figure(plan.bound)}, proven by {by}"


def fibres_taken(plan: Plan) -> list[tuple[int, ...]]:
    """By lightpath, the fibres on which it takes its wavelength: with duplex, the reverse ones too."""
    if not plan.instance.duplex:
        return [path.fibres for path in plan.lightpaths]
    reverse = reverse_fibres(plan.instance.fibres)
    return [
        (*path.fibres, *(back for f in path.fibres if (back := reverse[f]) is not None)) for path in plan.lightpaths
    ]


def loads(plan: Plan) -> list[int]:
    """By fibre, its lightpaths."""
    load = [0] * len(plan.instance.fibres)
    for taken in fibres_taken(plan):
        for fibre in taken:
            load[fibre] += 1
    return load


def bottlenecks(plan: Plan) -> list[Bottleneck]:
    """The fibres with a price, dearest first: where more capacity would help most. A duplex pair is listed once."""
    prices, fibres, load = plan.certificate.fibre_prices, plan.instance.fibres, loads(plan)
    reverse = reverse_fibres(fibres) if plan.instance.duplex else [None] * len(fibres)
    least, found = max(max(prices, default=0) * 0.01, 1e-6), []
    for at, (fibre, price, back) in enumerate(zip(fibres, prices, reverse, strict=False)):
        if price >= least and (back is None or at < back):
            name = f"{fibre.source} {'>' if back is None else '<>'} {fibre.target}"
            found.append(Bottleneck(at, name, price if back is None else price + prices[back], load[at]))
    return sorted(found, key=lambda entry: (-round(entry.price, 4), -entry.load))
