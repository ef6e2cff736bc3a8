"""What an instance is made of."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter

from rwa.base import checks, limits
from rwa.base.errors import InputError
from rwa.model.modes import Figures, figures, names
from rwa.model.rules import BEYOND_REACH, DIVERSITY_LEVELS, Rules

PROTECTIONS = ("link", "node")
"""The weakest first."""
LENGTH_NAMES = ("length_km", "lengthkm", "km", "dist", "distance", "length")
"""The usual attributes of an edge that give its km, the preferred first."""
BOTH_SIZES = "a demand has both slots and gbps; give a fixed width or a rate, not both"
_set = object.__setattr__


@dataclass(frozen=True, slots=True)
class Node:
    """A site. `longitude` and `latitude` are degrees; `x` and `y` are only for drawing."""

    id: str
    """Its name."""
    longitude: float | None = None
    latitude: float | None = None
    x: float | None = None
    y: float | None = None
    regenerates: bool = False
    """Whether a signal may be regenerated there."""
    place: str | None = None
    """What the map calls it, where that is not its id."""
    transceiver: str | None = None
    """GNPy's name for the transceiver at the site."""

    def __post_init__(self) -> None:
        if not checks.text(self.id, "a node id"):
            raise InputError("a node id must not be empty")
        if not isinstance(self.regenerates, bool):
            raise InputError(f"regenerates must be true or false, not {checks.brief(self.regenerates)}")
        for name in ("place", "transceiver"):
            if getattr(self, name) is not None:
                checks.text(getattr(self, name), name)
        for name, most in (("longitude", 360), ("latitude", 90), ("x", 1e15), ("y", 1e15)):
            if (value := getattr(self, name)) is not None:
                _set(self, name, checks.real(value, name, -most, most))


@dataclass(frozen=True, slots=True)
class Fibre:
    """A one-way fibre. `unavailable` lists the wavelengths, counted from 1, that it cannot carry."""

    source: str
    target: str
    length_km: float | None = None
    """None where it is unknown."""
    unavailable: tuple[int, ...] = ()
    risks: tuple[str, ...] = ()
    """The shared risks, such as ducts, that its cable is part of."""
    impairments: Figures = ()
    """What it adds to the sums that limit a mode's reach."""
    section: str | None = None
    """GNPy's name for its first span."""
    name: str | None = field(default=None, compare=False)
    """Its cable's, which tells that from parallel ones."""
    cost: float | None = None
    """Makes it spare: only min-cost may light it, and pays this once for its cable. Both fibres state the same."""

    def __post_init__(self) -> None:
        _check_ends(self.source, self.target, "a fibre")
        if self.length_km is not None:
            _set(self, "length_km", checks.real(self.length_km, "length_km", least=0))
        if self.name is not None:
            checks.text(self.name, "name")
        if self.cost is not None:
            _set(self, "cost", checks.price(self.cost, "cost"))
        if self.risks != () or self.impairments != () or self.section is not None:
            _set(self, "risks", tuple(dict.fromkeys(names(self.risks, "risks"))))
            _set(self, "impairments", figures(self.impairments, "impairments"))
            checks.text(self.section or "", "section")
        if type(self.unavailable) is tuple and not self.unavailable:
            return
        if isinstance(self.unavailable, str | Mapping) or not isinstance(self.unavailable, Iterable):
            raise InputError(f"unavailable must be a list of wavelengths, not {checks.brief(self.unavailable)}")
        closed = sorted({checks.whole(w, "an unavailable wavelength", least=1) for w in self.unavailable})
        limits.check(max(closed, default=0), limits.WAVELENGTHS, "wavelengths")
        _set(self, "unavailable", tuple(closed))


@dataclass(frozen=True, slots=True)
class Demand:
    """`count` requests for a lightpath, each worth `weight` and bound by the reach limits."""

    source: str
    target: str
    count: int = 1
    weight: float = 1
    """What each carried request adds to the value of max-accepted."""
    max_hops: int | None = None
    """The most fibres on a route."""
    max_km: float | None = None
    """The greatest length of a route, from end to end."""
    slots: int = 1
    """The width of each lightpath; or else it follows from `gbps` and the mode."""
    gbps: float | None = None
    """The rate of each request. It needs the instance's modes."""
    protection: str | None = None
    """With "link" or "node", each request has a working and a backup route."""
    modes: tuple[str, ...] = ()
    """The modes that it may use; any, if none is named."""
    route: tuple[str, ...] = ()
    """The nodes that it must follow, if they are given."""
    service: str | None = None
    """Its name. A named demand is never merged or swapped with another."""
    backup_service: str | None = None
    """That of its backup, where the file listed it as a service of its own."""
    transceivers: tuple[str, ...] = ()
    """GNPy's names for those at its source and its target, where they are not the nodes' own."""
    avoid_sites: tuple[str, ...] = ()
    """Its routes touch none of these."""
    avoid_risks: tuple[str, ...] = ()
    """Its routes take no cable that has one of these."""
    avoid_cables: tuple[tuple[str, str], ...] = ()
    """Its routes take no cable between any of these pairs of sites."""
    via: tuple[str, ...] = ()
    """The sites that its route passes, in this order from `source`."""
    max_ms: float | None = None
    """The greatest latency of a route, one way, at 0.0049 ms a km."""
    diversity: str | None = None
    """The name of a group, no two of whose requests share a cable or a risk."""
    diversity_level: str | None = None
    """With "node", it shares no site either with those that it is diverse from, but for one where both end."""
    diverse_from: tuple[str, ...] = ()
    """The services, in the traffic or lit, with which it shares no cable and no risk."""
    whole: bool = False
    """Whether its service gets new lightpaths only if that carries all of its requests."""

    def __post_init__(self) -> None:
        _check_ends(self.source, self.target, "a demand")
        _set(self, "count", checks.whole(self.count, "count"))
        _set(self, "weight", checks.positive(self.weight, "weight"))
        if self.max_hops is not None:
            _set(self, "max_hops", checks.whole(self.max_hops, "max_hops", least=1))
        if self.max_km is not None:
            _set(self, "max_km", checks.positive(self.max_km, "max_km"))
        if type(self.slots) is not int or _extras_of(self) != _NO_EXTRAS:
            self._check_extras()

    def _check_extras(self) -> None:
        _set(self, "slots", checks.whole(self.slots, "slots", least=1))
        limits.check(self.slots, limits.WIDTH, "slots of one lightpath")
        _set(self, "modes", names(self.modes, "modes"))
        _set(self, "route", names(self.route, "route"))
        _set(self, "transceivers", names(self.transceivers, "transceivers"))
        if len(self.transceivers) not in (0, 2):
            raise InputError("transceivers must name one for the source and one for the target")
        for name in ("service", "backup_service"):
            checks.text(getattr(self, name) or "", name)
        if not isinstance(self.whole, bool) or (self.whole and not self.service):
            raise InputError("whole must be true or false, and needs the name of a service")
        if self.gbps is not None:
            _set(self, "gbps", checks.positive(self.gbps, "gbps"))
            if self.slots != 1:
                raise InputError(BOTH_SIZES)
        elif self.modes:
            raise InputError("a demand that names modes needs gbps")
        if self.protection not in (None, *PROTECTIONS):
            raise InputError(f"protection must be link or node, not {checks.brief(self.protection)}")
        if self.route and (self.protection or (self.route[0], self.route[-1]) != (self.source, self.target)):
            raise InputError("a given route must run from the source to the target, and cannot be protected")
        self._check_route_rules()
        self._check_diversity()

    def _check_route_rules(self) -> None:
        _set(self, "avoid_sites", tuple(dict.fromkeys(names(self.avoid_sites, "avoid_sites"))))
        _set(self, "avoid_risks", tuple(dict.fromkeys(names(self.avoid_risks, "avoid_risks"))))
        _set(self, "avoid_cables", _pairs_of_sites(self.avoid_cables))
        _set(self, "via", names(self.via, "via"))
        if self.max_ms is not None:
            _set(self, "max_ms", checks.positive(self.max_ms, "max_ms"))
        for end in (self.source, self.target):
            if end in self.avoid_sites or end in self.via:
                asked = "go via" if end in self.via else "avoid"
                raise InputError(f"it is to {asked} {checks.brief(end)}, which is its own end")
        for site in self.via:
            if site in self.avoid_sites or self.via.count(site) > 1:
                clash = "and to avoid it" if site in self.avoid_sites else "twice"
                raise InputError(f"it is to go via {checks.brief(site)} {clash}")
        if self.via and self.protection:
            raise InputError("a protected demand cannot have via; list two services that are diverse from each other")

    def _check_diversity(self) -> None:
        _set(self, "diverse_from", tuple(dict.fromkeys(names(self.diverse_from, "diverse_from"))))
        if self.diversity is not None and not checks.text(self.diversity, "diversity"):
            raise InputError("the name of a diversity group must not be empty")
        if self.diversity_level not in (None, *DIVERSITY_LEVELS):
            raise InputError(f"diversity_level must be link or node, not {checks.brief(self.diversity_level)}")
        if self.service in self.diverse_from:
            raise InputError(f"it is to be diverse from {checks.brief(self.service)}, which is its own name")
        if self.protection and (self.diversity or self.diverse_from):
            raise InputError("a protected demand cannot have diversity")

    @property
    def size(self) -> tuple[int, float | None, tuple[str, ...]]:
        """All that its width depends on."""
        return self.slots, self.gbps, self.modes

    @property
    def is_plain(self) -> bool:
        """Whether it asks for one wavelength on one free route."""
        return self.slots == 1 and not self.gbps and not any(_further_rules_of(self))

    @property
    def services(self) -> tuple[str, ...]:
        """What its lightpaths and blocked entries name."""
        return (self.service,) if self.service else ()


_ALWAYS_CHECKED = ("source", "target", "count", "weight", "max_hops", "max_km")
# Most demands leave the other fields alone, and a large instance is read sooner if they then go unchecked.
_EXTRAS = [part for part in fields(Demand) if part.name not in _ALWAYS_CHECKED]
_extras_of, _NO_EXTRAS = attrgetter(*(part.name for part in _EXTRAS)), tuple(part.default for part in _EXTRAS)
_rules_of, _further_rules_of = attrgetter(*Rules._fields), attrgetter(*BEYOND_REACH)


def rules_of(demand: Demand) -> Rules:
    return Rules._make(_rules_of(demand))


def label_of(demand: Demand) -> str:
    """Its name, or else its ends."""
    return demand.service or f"{demand.source} > {demand.target}"


def without_rules(demand: Demand, *rules: str) -> Demand:
    """The rules go by their fields."""
    return replace(demand, **{name: Rules._field_defaults[name] for name in rules})


def _pairs_of_sites(given: object) -> tuple[tuple[str, str], ...]:
    if not isinstance(given, list | tuple) or not all(isinstance(two, list | tuple) and len(two) == 2 for two in given):
        raise InputError(f'avoid_cables must list pairs of sites, as in [["A", "B"]], not {checks.brief(given)}')
    return tuple(dict.fromkeys((one, other) for one, other in (names(two, "avoid_cables") for two in given)))


def _check_ends(source: str, target: str, what: str) -> None:
    if checks.text(source, "source") == checks.text(target, "target"):
        raise InputError(f"{what} cannot run from {checks.brief(source)} to itself")
