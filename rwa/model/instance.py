"""A network and its traffic."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Protocol

from rwa.base import checks, limits
from rwa.base.errors import InputError
from rwa.model.cables import reverse_fibres
from rwa.model.diversity import check_diversity, diverse_among
from rwa.model.grid import Grid
from rwa.model.landmarks import Landmarks
from rwa.model.modes import Mode
from rwa.model.parts import Demand, Fibre, Node
from rwa.model.rules import ROUTE_RULES

if TYPE_CHECKING:
    import networkx as nx

_set = object.__setattr__
_ALL_BUT_COUNT = attrgetter(*(part.name for part in fields(Demand) if part.name != "count"))
_route_rules_of = attrgetter(*ROUTE_RULES)


class ListedAsLit(Protocol):
    """A file's list of lightpaths, which only the layer that reads files can make sense of."""

    @property
    def file(self) -> str: ...


@dataclass(frozen=True)
class Instance:
    """A directed multigraph of fibres, and demands on it. Immutable, and validated when made.

    Demands that differ only in `count` are added up, and empty ones dropped. Two sites may keep several demands
    that differ in name, weight, size or rules. Where there is diversity, each request is a demand of its own.
    """

    nodes: Sequence[Node]
    fibres: Sequence[Fibre]
    demands: Sequence[Demand] = ()
    wavelengths: int | None = None
    """On each fibre; on the flexible grid, the slots. None leaves their number to the solve."""
    duplex: bool = False
    """Whether each lightpath carries both directions, on a fibre and its reverse."""
    name: str = ""
    modes: Sequence[Mode] = ()
    guard_slots: int = 0
    """Added to each lightpath that has a mode."""
    grid: Grid | None = None
    """Where the slots lie in the spectrum."""
    currency: str | None = None
    """That of all its prices, such as "EUR". It only labels them."""
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False, kw_only=True)
    """What the reader assumed."""
    lit_services: Sequence[Demand] = field(default=(), repr=False, kw_only=True)
    """In a plan: the rules, weight and protection of lit services, where `demands` lack them or have them in part."""
    lit: Sequence[ListedAsLit] = field(default=(), compare=False, repr=False, kw_only=True)
    """The lightpaths that its files list as in service. A solve plans around them."""
    _origin: Any = field(default=None, init=False, compare=False, repr=False)
    """The records as the file had them, so that a conversion keeps ids and raw traffic."""

    def __post_init__(self) -> None:
        _set(self, "nodes", tuple(Node(node) if isinstance(node, str) else node for node in self.nodes))
        _set(self, "fibres", tuple(self.fibres))
        _set(self, "demands", tuple(self.demands))
        _set(self, "lit_services", tuple(self.lit_services))
        checks.text(self.name, "name")
        if not isinstance(self.duplex, bool):
            raise InputError(f"duplex must be true or false, not {checks.brief(self.duplex)}")
        self._check_size()
        self._check_names()
        self._check_modes()
        self._check_route_rules()
        self._check_prices()
        _set(self, "demands", _merged(self.demands))
        if any(demand.max_km is not None for demand in self.demands):
            for fibre in self.fibres:
                if fibre.length_km is None:
                    raise InputError(f"max_km needs fibre lengths, and {fibre.source} > {fibre.target} has none")

    def _check_modes(self) -> None:
        _set(self, "modes", tuple(self.modes))
        _set(self, "guard_slots", checks.whole(self.guard_slots, "guard_slots"))
        _set(self, "grid", self.grid and Grid.of(self.grid))
        limits.check(len(self.modes), limits.MODES, "modes")
        listed = [mode.name for mode in self.modes]
        if twice := next((name for name in listed if listed.count(name) > 1), None):
            raise InputError(f"the mode {twice!r} is listed twice")
        for name in {name for demand in self.demands for name in demand.modes} - set(listed):
            raise InputError(f"a demand names the unknown mode {name!r}{checks.nearest(name, listed)}")
        sites = {node.id for node in self.nodes}
        for mode in self.modes:
            if unknown := [site for site in mode.not_at if site not in sites]:
                raise InputError(f"the mode {mode.name!r} names the unknown node {checks.brief(unknown[0])}")
            if mode.band_thz and self.grid is None:
                raise InputError(f"the mode {mode.name!r} has a band, which needs a grid; give --grid")
        needed = {name for mode in self.modes for name in mode.impairments}
        for fibre in self.fibres if needed else ():
            if missing := needed - dict(fibre.impairments).keys():
                raise InputError(
                    f"a mode limits {min(missing)!r}, and {fibre.source} > {fibre.target} has no such figure"
                )

    def widths(self, demand: Demand) -> list[tuple[int, Mode]]:
        """The slots that a demand with a rate takes in each of its modes: narrowest first, then fewest carriers."""
        usable = [mode for mode in self.modes if mode.name in demand.modes or not demand.modes]
        carriers = {mode: mode.carriers(demand.gbps or 0) for mode in usable}
        found = [(carriers[mode] * mode.slots + self.guard_slots, mode) for mode in usable]
        return sorted(found, key=lambda entry: (entry[0], carriers[entry[1]]))

    def _check_names(self) -> None:
        known: set[str] = set()
        for node in self.nodes:
            if node.id in known:
                raise InputError(f"node {checks.brief(node.id)} is listed twice")
            known.add(node.id)
        lists: dict[str, Sequence[Fibre | Demand]] = {"fibres": self.fibres, "demands": self.demands}
        for kind, records in lists.items():
            for position, record in enumerate(records):
                for end in (record.source, record.target, *getattr(record, "route", ())):
                    if end not in known:
                        hint = checks.nearest(end, known)
                        raise InputError(f"{kind}[{position}]: unknown node {checks.brief(end)}{hint}")

    def _check_route_rules(self) -> None:
        ruled = [at for at, rules in enumerate(map(_route_rules_of, self.demands)) if any(rules)]
        if not ruled:
            return
        landmarks = Landmarks(self.nodes, self.fibres)
        for at in ruled:
            try:
                landmarks.check(self.demands[at])
            except InputError as error:
                raise InputError(f"demands[{at}]: {error}") from error

    def _check_prices(self) -> None:
        if self.currency is not None:
            checks.text(self.currency, "currency")
        if all(fibre.cost is None for fibre in self.fibres):
            return
        for fibre, back in zip(self.fibres, reverse_fibres(self.fibres), strict=True):
            if back is not None and fibre.cost != self.fibres[back].cost:
                costs = " and ".join("none" if f.cost is None else f"{f.cost:g}" for f in (fibre, self.fibres[back]))
                raise InputError(
                    f"the two fibres of the cable {fibre.source} - {fibre.target} must state the same cost, not {costs}"
                )

    def _check_size(self) -> None:
        limits.check(len(self.nodes), limits.NODES, "nodes")
        limits.check(len(self.fibres), limits.FIBRES, "fibres")
        limits.check(self.requests, limits.REQUESTS, "requests", "a higher --line-rate gives fewer")
        if self.wavelengths is not None:
            _set(self, "wavelengths", checks.whole(self.wavelengths, "wavelengths", least=1))
            limits.check(self.wavelengths * len(self.fibres), limits.CHANNELS, "fibres x wavelengths")
            limits.check(self.wavelengths, limits.WAVELENGTHS, "wavelengths")

    @property
    def requests(self) -> int:
        """The number of lightpaths asked for."""
        return sum(demand.count for demand in self.demands)

    @property
    def pairs(self) -> int:
        """The number of (source, target) with a demand."""
        return len({(demand.source, demand.target) for demand in self.demands})

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph,
        demands: Mapping[tuple[Hashable, Hashable], int] | Iterable[Demand | tuple] = (),
        wavelengths: int | None = None,
    ) -> Instance:
        """Make an instance of any networkx graph; an undirected edge is one fibre each way.

        `demands` maps (source, target) to a count, or lists `Demand`s or (source, target[, count]) tuples.
        """
        from rwa.model.graphs import from_networkx

        return cls(*from_networkx(graph, demands, wavelengths))

    def to_networkx(self) -> nx.MultiDiGraph:
        """The network as a multigraph whose edge keys are the fibres' positions."""
        from rwa.model.graphs import to_networkx

        return to_networkx(self)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.nodes)} nodes, {len(self.fibres)} fibres, {self.requests} requests>"


def _merged(demands: Sequence[Demand]) -> tuple[Demand, ...]:
    diverse = diverse_among(demands := [demand for demand in demands if demand.count])
    check_diversity([demands[at] for at in sorted(diverse)])
    merged: dict[Hashable, Demand] = {}
    for at, demand in enumerate(demands):
        if at in diverse:
            single = demand if demand.count == 1 else replace(demand, count=1)
            merged |= {(at, number): single for number in range(demand.count)}
        else:
            key = _ALL_BUT_COUNT(demand)
            merged[key] = replace(demand, count=merged[key].count + demand.count) if key in merged else demand
    return tuple(merged.values())
