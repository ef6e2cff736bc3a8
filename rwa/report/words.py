"""A plan in words, for the terminal and the page alike."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from rwa.model.bill import dark_fibres, has_spare
from rwa.model.cables import cables_of, reverse_fibres
from rwa.model.plan import Objective, Plan
from rwa.objectives import GOALS
from rwa.objectives.wording import figure, money
from rwa.verification import Verdict

_NEARLY_FULL = 0.9


class Bottleneck(NamedTuple):
    position: int
    """Of the fibre or the node."""
    name: str
    scarcity: float
    """Its price in the certificate. A planner would read that word as money."""
    load: int


def result(plan: Plan) -> str:
    return GOALS[plan.objective].result(plan)


def proof(plan: Plan, verdict: Verdict) -> str:
    """What is known of the plan's quality. Only what the verdict confirms is called proven."""
    if not verdict:
        return f"This plan fails its check, so it proves nothing: {verdict.faults[0]}"
    given = f", given that {verdict.assumes}" if verdict.assumes else ""
    side = "more" if GOALS[plan.objective].maximising else "less"
    limit = f"no plan reaches {side} than {figure(plan.bound)}"
    if plan.objective == Objective.MIN_COST:
        limit = f"no plan costs less than {money(plan.bound, plan.instance)}"
    if not verdict.unchecked:
        claim = "This is optimal" if plan.status == "optimal" else f"The gap is {_percent(plan.gap)}: {limit}"
        return f"{claim}, proven by the flow bound's certificate{given}"
    claim = "to be optimal" if plan.status == "optimal" else f"to have a gap of {_percent(plan.gap)}, as {limit}"
    return f"This is reported {claim}{given}. Not checked: {verdict.unchecked}"


def standing(plan: Plan, verdict: Verdict) -> str:
    """The status in a word or two."""
    if not verdict:
        return "not valid"
    return "reported optimal" if plan.status == "optimal" and verdict.unchecked else plan.status


def _percent(share: float) -> str:
    return f"{share:.2%}" if share >= 1e-4 or not share else "under 0.01%"


def fibres_taken(plan: Plan) -> list[tuple[int, ...]]:
    """By lightpath, the fibres on which it takes its wavelength: with duplex, the reverse ones too."""
    if not plan.instance.duplex:
        return [path.fibres for path in plan.lightpaths]
    reverse = reverse_fibres(plan.instance.fibres)
    return [
        (*path.fibres, *(back for f in path.fibres if (back := reverse[f]) is not None)) for path in plan.lightpaths
    ]


def shown_as(plan: Plan) -> list[int]:
    """By fibre, the one that stands for it. With duplex both fibres of a cable carry the same, so one is shown."""
    fibres = plan.instance.fibres
    return cables_of(fibres) if plan.instance.duplex else list(range(len(fibres)))


def shown(plan: Plan) -> list[int]:
    """The fibres that stand for others, without the spare ones that stay dark."""
    return sorted(set(shown_as(plan)) - dark_fibres(plan))


def unavailable(plan: Plan) -> list[list[int]]:
    """By fibre; with duplex, those of its way back too."""
    shown, closed = shown_as(plan), defaultdict[int, set[int]](set)
    for fibre, at in zip(plan.instance.fibres, shown, strict=True):
        closed[at].update(fibre.unavailable)
    return [sorted(closed[at]) for at in shown]


def arrow(plan: Plan) -> str:
    """What stands between the ends of a fibre that is shown."""
    return "<>" if plan.instance.duplex else ">"


def loads(plan: Plan) -> list[int]:
    """By fibre, the wavelengths or slots that are lit."""
    load = [0] * len(plan.instance.fibres)
    for path, taken in zip(plan.lightpaths, fibres_taken(plan), strict=True):
        for fibre in taken:
            load[fibre] += path.slots
    return load


def _tightest_prices(plan: Plan) -> tuple[Sequence[float], Sequence[float]]:
    """By fibre and by node."""
    given = plan.certificate
    stronger = (
        (given.fibre_prices_with_diversity, given.node_prices_with_diversity),
        (given.fibre_prices_for_pairs, given.node_prices_for_pairs),
        (given.fibre_prices_with_nodes, given.node_prices),
    )
    return next((prices for prices in stronger if len(prices[0])), (given.fibre_prices, ()))


def fibre_prices(plan: Plan) -> Sequence[float]:
    """Those of the certificate's tightest bound."""
    return _tightest_prices(plan)[0]


def bottleneck_sites(plan: Plan) -> list[Bottleneck]:
    """The nodes with a price, dearest first. The load is the lightpaths that pass through."""
    if not (prices := _tightest_prices(plan)[1]):
        return []
    passing = Counter(node for path in plan.lightpaths for node in path.nodes[1:-1])
    priced = zip(plan.instance.nodes, prices, strict=False)
    least = max(0.01 * max([*prices, *fibre_prices(plan)]), 1e-6)
    found = [
        Bottleneck(at, node.id, price, passing[node.id]) for at, (node, price) in enumerate(priced) if price >= least
    ]
    return sorted(found, key=lambda entry: (-round(entry.scarcity, 4), -entry.load))


def bottlenecks(plan: Plan) -> list[Bottleneck]:
    """The fibres with a price, dearest first: where more capacity would help most. A duplex cable is listed once."""
    prices, fibres, load = fibre_prices(plan), plan.instance.fibres, loads(plan)
    reverse = reverse_fibres(fibres) if plan.instance.duplex else [None] * len(fibres)
    least, found = max(max(prices, default=0) * 0.01, 1e-6), []
    # The prices of min-cost are set as if fractions of pairs could be bought, so many lie where whole ones leave room.
    least_load = _NEARLY_FULL * plan.wavelengths if has_spare(plan.instance) else 0
    for at, (fibre, price, back) in enumerate(zip(fibres, prices, reverse, strict=False)):
        if price >= least and (back is None or at < back) and load[at] >= least_load:
            name = f"{fibre.source} {'>' if back is None else '<>'} {fibre.target}"
            found.append(Bottleneck(at, name, price if back is None else price + prices[back], load[at]))
    return sorted(found, key=lambda entry: (-round(entry.scarcity, 4), -entry.load))
