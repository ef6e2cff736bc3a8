"""A solution, with its bound and what proves it."""

from __future__ import annotations

import pkgutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from rwa.model.ending import Ending
from rwa.model.instance import Instance
from rwa.model.iterations import Iteration


class Objective(StrEnum):
    """What a plan is judged by. All but the first carry every request."""

    MAX_ACCEPTED = "max-accepted"
    """The most requests, times their weights."""
    MIN_WAVELENGTHS = "min-wavelengths"
    """Wavelengths 1 to W, for the least W."""
    MIN_CONGESTION = "min-congestion"
    """The fewest wavelengths in use on the busiest fibre."""
    MIN_LOAD = "min-load"
    """The fewest wavelengths in use, added up over all fibres."""
    MIN_LENGTH = "min-length"
    """The fewest km."""
    MIN_COST = "min-cost"
    """The least to pay for new transponders and spare fibre pairs."""


@dataclass(frozen=True, slots=True)
class Client:
    """One request that a groomed lightpath carries, as on a port of a muxponder."""

    gbps: float | None = None
    """None for a lit service that leaves no room beside it, as where its rate is unknown."""
    service: str | None = None
    demand: int | None = None
    """The position in `instance.demands`. None for a lit service that the traffic does not ask for there."""
    added: bool = False
    """Whether this plan puts it into a lightpath that was in service."""
    was_gbps: float | None = None
    """For a lit service that stays at another rate, the one that it had; 0 where that was not known."""


@dataclass(frozen=True, slots=True)
class Lightpath:
    """One connection: a wavelength, counted from 1, on every fibre of a route."""

    source: str
    target: str
    wavelength: int
    """Counted from 1; on the flexible grid, its first slot."""
    nodes: tuple[str, ...]
    """The sites that it passes, from source to target."""
    fibres: tuple[int, ...]
    """By hop, a position in `instance.fibres`."""
    existing: bool = False
    """Whether it was in service before this plan."""
    demand: int | None = None
    """The position in `instance.demands` of the demand served. Needed only where two sites have several."""
    slots: int = 1
    """How many adjacent slots it takes, from `wavelength` up."""
    mode: str | None = None
    """The name of its transponder mode, if its demand has a rate."""
    request: int | None = None
    """A number that the lightpaths of one request share. Those of one role are listed from source to target."""
    role: str | None = None
    """Working or backup."""
    margin_db: float | None = None
    """Where its mode states what the receiver needs."""
    margin_correction_db: float | None = None
    """Where the margin is GNPy's own: how far it lies above what the instance's figures give."""
    services: tuple[str, ...] = ()
    """The names of those that it carries. In service, it serves these, and no others unless they are groomed in."""
    clients: tuple[Client, ...] = ()
    """With grooming, all that it carries. Its `demand` is then that of one of them."""
    two_way: bool = False
    """In a one-way plan, whether it is in service in both directions. Its slots on the way back are unavailable."""


@dataclass(frozen=True, slots=True)
class Blocked:
    """Requests that the plan does not carry, and why."""

    source: str
    target: str
    count: int
    """How many requests."""
    reason: str
    """In words."""
    cause: str = ""
    """docs/planning.md lists the causes."""
    fibres: tuple[int, ...] = ()
    """For full-cut, the full fibres that separate the two ends."""
    demand: int | None = None
    """The position in `instance.demands`, where two sites have several demands."""
    services: tuple[str, ...] = ()
    """The names of those that are blocked."""
    request: int | None = None
    """With grooming, a number that the entries share which were packed together."""


FIRST_PLAN, SEARCH = "first plan", "search"
"""What finds plans, beside the formulations."""
NOT_WHOLE, UNPROTECTED, SET_ASIDE = "not-whole", "unprotected", "set-aside"
"""The causes of blocking that no solver finds: those of whole services, and those of a repair."""


@dataclass(frozen=True, slots=True)
class Breach:
    """A service that broke its protection or a rule already, as it was lit before the plan."""

    service: str
    """Its name, or else its ends."""
    reason: str
    """In words."""


@dataclass(frozen=True, slots=True)
class Transponders:
    """So many of one mode at one site."""

    site: str
    mode: str | None
    count: int


@dataclass(frozen=True, slots=True)
class BillLine:
    """Something to buy."""

    item: str
    """The name of a transponder's mode, or "fibre pair"."""
    where: str
    """A site, or the two ends of a cable."""
    count: int
    unit_cost: float
    cost: float
    fibres: tuple[int, ...] = ()
    """For fibre pairs, the position in `instance.fibres` of each one's first fibre."""


@dataclass(frozen=True, slots=True)
class DiversityPrice:
    """The price of a cable, risk or site, among requests of which diversity lets only one touch it."""

    demands: tuple[int, ...]
    """Positions in `instance.demands`."""
    kind: str
    """Cable, risk or site."""
    which: int | str
    """The position of the cable's first fibre, or the name of the risk or site."""
    price: float


@dataclass(frozen=True, slots=True)
class LitPrice:
    """The price of a request in service that could serve one of several demands."""

    fibre: int
    """With `wavelength`, a channel of one of its lightpaths."""
    wavelength: int
    price: float


@dataclass(frozen=True, slots=True)
class ChannelPrices:
    """The prices along the spectrum of one fibre or node. Each holds from its wavelength up to the next one listed."""

    position: int
    """In `instance.fibres`, or in `instance.nodes`."""
    wavelengths: tuple[int, ...]
    """Rising, and counted from 1. Below the first, the price is 0."""
    prices: tuple[float, ...]


@dataclass(frozen=True)
class Certificate:
    """A price per fibre, from which shortest paths alone give a bound."""

    fibre_prices: Sequence[float]
    """By position in `instance.fibres`. Reports call them scarcity: they are no money."""
    node_prices: Sequence[float] = ()
    """For duplex: by node, the price of passing through. With `fibre_prices_with_nodes`, they prove a tighter bound."""
    fibre_prices_with_nodes: Sequence[float] = ()
    """The fibres' prices that go with `node_prices`."""
    fibre_prices_for_pairs: Sequence[float] = ()
    """With protection: prices that prove a tighter bound where each request pays for its true cheapest pair."""
    node_prices_for_pairs: Sequence[float] = ()
    """The nodes' prices that go with `fibre_prices_for_pairs`."""
    diversity_prices: Sequence[DiversityPrice] = ()
    """With diversity: prices that prove a tighter bound, together with the next two fields."""
    fibre_prices_with_diversity: Sequence[float] = ()
    """The fibres' prices that go with `diversity_prices`."""
    node_prices_with_diversity: Sequence[float] = ()
    """The nodes' prices that go with them."""
    lit_prices: Sequence[LitPrice] = ()
    """For min-cost and grooming. They go with the last of the above sets of prices that is given."""
    channel_prices: Sequence[ChannelPrices] = ()
    """With reserved or lit slots: prices for single channels that prove a tighter bound, with the fields below."""
    node_channel_prices: Sequence[ChannelPrices] = ()
    """For duplex, those of passing through a node on a wavelength."""
    level_ruled_out: int | None = None
    """For min-wavelengths and min-congestion: the value that they prove to be too low."""


class Milestone(NamedTuple):
    """The best value and bound at one moment of a solve."""

    seconds: float
    value: float | None
    bound: float


@dataclass(frozen=True)
class Plan:
    """Routes and wavelengths for an instance. `status` is "optimal" only where `value` equals the proven `bound`."""

    instance: Instance
    """As it was solved, with options such as `duplex` applied."""
    objective: Objective
    wavelengths: int
    """On each fibre. For min-wavelengths, this is the value."""
    status: str
    """Either "optimal" or, with a gap, "feasible"."""
    value: float
    """What the plan achieves under its objective."""
    bound: float
    """No plan has a better value."""
    gap: float
    """The difference of value and bound, as a share of the larger."""
    certificate: Certificate
    lightpaths: Sequence[Lightpath]
    """The new ones, and those in service."""
    blocked: Sequence[Blocked] = ()
    """The requests that it does not carry."""
    formulation: str = ""
    """The name of the one that was chosen, whether or not the solve needed it."""
    solver: str = ""
    """The LP back end."""
    seconds: float = 0.0
    """What the solve took."""
    proof: str = ""
    """What proved `bound`: "certificate", or the method that tightened it."""
    history: Sequence[Milestone] = ()
    """The seconds, the value and the bound each time that one of the two improved."""
    extras: Mapping[str, Any] = field(default_factory=dict)
    """Fields of the plan's document that this release does not know; they are written back as they came."""
    seed: int | None = None
    pricing: str = ""
    rwa_version: str = ""
    bill: Sequence[BillLine] = ()
    """What its new lightpaths have to buy, if that has prices. For min-cost, it adds up to `value`."""
    groomed: bool = False
    """Whether any services that agree in their ends and rules were free to share a lightpath."""
    ending: Ending | None = None
    """What ended the solve that made it."""
    notes: Sequence[str] | None = None
    """What was assumed or left out. None in a plan of an earlier release, which did not store that."""
    breaches: Sequence[Breach] = ()
    """Of the services that it took over."""
    freed: Sequence[Transponders] = ()
    """In a repair, those of the routes that were cut. Its `bill` has only what is needed beyond them."""
    bought: Sequence[str] = ()
    """The spare pairs that earlier plans lit, as the work order names them. They stay in place when they fall idle."""
    found_by: str = ""
    """What made its lightpaths: "first plan", "search", or a formulation. Empty in a plan of an earlier release."""

    def __repr__(self) -> str:
        return f"<Plan for {self.instance.name!r}: {self.objective} {self.value}, bound {self.bound}, {self.status}>"

    def _repr_html_(self) -> str:
        # Found by name, as a plugin is: the model does not depend on how it is shown.
        return pkgutil.resolve_name("rwa.report.page:notebook_frame")(self)


@dataclass(frozen=True)
class Bound:
    """One formulation's LP bound. It is valid also where `converged` is false, only weaker."""

    formulation: str
    lp_bound: float
    """Not rounded."""
    converged: bool
    """Whether the LP was solved to its end."""
    columns: int
    iterations: int
    seconds: float
    configurations: Sequence[tuple[float, Mapping[int, int]]] = field(default=(), repr=False)
    """The master's solution: each configuration's weight, and its lightpath count by position in `instance.demands`.
    Named services that are alike count under the first of them."""
    log: Sequence[Iteration] = field(default=(), repr=False)
    """What column generation did. Other formulations have none."""
    borrowed_from: str | None = None
    """Where the formulation proved less by itself, what `lp_bound` rests on instead: "the flow bound", "odd cuts" or,
    with grooming, "the LP over packings"."""
