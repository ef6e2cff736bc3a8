"""`read`: from a network file, its traffic and the design options to an instance."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from rwa.base import checks, limits
from rwa.base.errors import InputError
from rwa.files import generated, interpretation
from rwa.files.choices import Choices, Given
from rwa.files.design import Design, Files, PriceList, paths_of
from rwa.files.names import Names
from rwa.files.opening import format_and_records, naming, source_of
from rwa.files.prices import in_one_currency, price_list, priced
from rwa.files.quantities import Quantity
from rwa.files.records import Records
from rwa.files.rules import absent_services, apply_rules
from rwa.files.source import Source
from rwa.files.traffic import demands_of, line_rate_of
from rwa.model import document_reading
from rwa.model.grid import Grid
from rwa.model.instance import Instance
from rwa.model.modes import Mode
from rwa.model.parts import Demand
from rwa.model.planning import constrained, folding_in_words, with_two_way_services
from rwa.model.referee import Referee

log = logging.getLogger("rwa")

_AS_TRAFFIC = "if it is traffic for a network, pass it with --traffic"
_DEFAULT_GBPS = 100
LINK_CHOICES = ("auto", "bidirectional", "directed")


class Origin(NamedTuple):
    """Where an instance came from. `records` is None if its traffic was generated or read from another file."""

    records: Records | None
    paths: Sequence[Path]
    format: str
    ignored: Sequence[str]
    tables: Sequence[dict[str, Any]]
    aliases: Mapping[str, str]
    arguments: Mapping[str, Any]
    """Those of `read`."""
    referee: Referee | None
    absent: Mapping[str, str]
    """The services that diversity names and the traffic lacks, each with the file and the place that names it."""
    price_faults: Sequence[str]
    equipment_costs: Mapping[str, float]
    """By mode, what GNPy's equipment file says that it costs."""


def read(
    path: str | Path,
    traffic: str | Path | None = None,
    *,
    line_rate: float | str | None = None,
    links: str = "auto",
    format: str | None = None,
    seed: int = 0,
    sheet: Given = None,
    column: Given = None,
    modes: str | Path | Sequence[Mode] | None = None,
    prices: PriceList = None,
    guard_slots: int | None = None,
    gbps: float | str | None = None,
    grid: Grid | str | None = None,
    protection: str | None = None,
    regenerate: str | Sequence[str] | None = None,
    equipment: str | Path | None = None,
    transceiver: str | None = None,
    sim_params: str | Path | None = None,
    extra_config: Files = None,
    extra_equipment: Files = None,
) -> Instance:
    """Read a network in any installed format, told from its content. What was assumed is in the result's `notes`.

    The keywords from `modes` on are those of `solve`.

    Args:
        path: The network's file, or a name such as "topohub:sndlib/germany50".
        traffic: In place of the file's own demands: another file, "all-pairs", "random:N" or "gravity:N".
        line_rate: The traffic that one lightpath carries, such as "100G", or a number in the file's unit.
        links: "bidirectional" makes each link one fibre each way, and "directed" one fibre. "auto" goes by the file.
        format: The name of the network's format, if its content should not decide.
        seed: Seeds generated traffic.
        sheet: By role, the sheet to read where the guess is wrong, as in `{"demands": "Traffic 2030"}`.
        column: By role, the header of the column to read, as in `{"length": "Weight"}`.
    """
    arguments = dict(locals())
    design = Design.among(arguments)
    if links not in LINK_CHOICES:
        raise InputError(f"--links must be one of {', '.join(LINK_CHOICES)}, not {links!r}")
    given_rate = None if line_rate is None else line_rate_of(line_rate)
    reading = _Reading(path, traffic, design, (Choices("--sheet", sheet), Choices("--column", column)), format, links)
    reading.open_traffic()
    reading.apply_equipment()
    reading.find_modes()
    instance = reading.with_prices(reading.instance(reading.demands(given_rate, seed)))
    object.__setattr__(instance, "notes", tuple(dict.fromkeys(reading.notes)))
    object.__setattr__(instance, "_origin", reading.origin(arguments))
    return instance


class _Reading:
    """The steps of `read`, in their order. It begins by opening the network."""

    def __init__(
        self,
        path: str | Path,
        traffic: str | Path | None,
        design: Design,
        choices: tuple[Choices, Choices],
        format: str | None,
        links: str,
    ) -> None:
        self._path, self._traffic, self._design, self._choices = path, traffic, design, choices
        with naming(path):
            source = source_of(path, None, choices, ("links", "demands") if traffic is None else ("links",))
            source.grid = None if design.grid is None else Grid.of(design.grid)
            source.with_modes = bool(design.modes or design.equipment)
            self._format, records = format_and_records(source, format)
            records.grid = source.grid or records.grid
            self._names = Names([node.id for node in records.nodes], records.aliases)
            self._network = _network(source, records, self._names, links)
        self._source, self._records, self.notes = source, records, records.notes
        self._traffic_records, self._traffic_names = records, self._names
        self._modes: Sequence[Mode] = ()
        self._referee: Referee | None = None
        self._as_written: Records | None = None
        self._priced, self._price_faults, self._equipment_costs = [records], list[str](), dict[str, float]()

    @property
    def _generated(self) -> bool:
        return generated.is_recipe(self._traffic)

    @property
    def _traffic_file(self) -> str | Path | None:
        """None where the traffic is generated, or in the network's own file."""
        return None if self._generated else self._traffic

    def open_traffic(self) -> None:
        records = self._records
        if self._traffic is None and records.companion:
            self._traffic = records.companion
            self.notes.append(f"traffic read from {Path(records.companion).name}")
        if self._traffic_file is None:
            return
        with naming(self._traffic_file):
            source = source_of(self._traffic_file, self._names.ids, self._choices)
            source.grid, source.with_modes = records.grid, self._source.with_modes or bool(records.modes)
            listed = self._traffic_records = format_and_records(source)[1]
            records.tables += listed.tables
            self.notes += listed.notes
            self._traffic_names = self._names.for_traffic(listed, self.notes)

    def apply_equipment(self) -> None:
        design = self._design
        if design.equipment is None:
            self.notes += [*self._records.unapplied, *self._traffic_records.unapplied]
            if not self._generated and "gnpy wishes" in self._traffic_records.details:
                from rwa.files.hops import apply_hops  # it loads networkx

                apply_hops(self._traffic_records, self._network, self._records, self._traffic_names, self.notes)
            return
        from rwa.files.equipment import equipped, library_of

        services = None if self._generated else self._traffic_records
        library = library_of(design.equipment, design)
        self._network, self._referee, self._equipment_costs = equipped(
            self._network, self._source, self._traffic_names, services, library, design.transceiver, self.notes
        )

    def find_modes(self) -> None:
        given = _modes(self._design, self._records.grid, self._choices)
        self.notes += given.notes
        self._records.tables += given.tables
        self._modes = given.modes or self._network.modes or self._traffic_records.modes
        self._priced += [given] if given.modes or self._network.modes else [self._traffic_records]

    def demands(self, line_rate: Quantity | None, seed: int) -> list[Demand]:
        network, listed, with_modes = self._network, self._traffic_records, bool(self._modes)
        if self._generated:
            return generated.generate(str(self._traffic), network.nodes, network.fibres, checks.whole(seed, "--seed"))
        with naming(self._traffic or self._path):
            protection = self._design.protection
            apply_rules(listed, network, self._records.links, self._traffic_names, self.notes)
            demands, rate = demands_of(listed, self._traffic_names, line_rate, self.notes, with_modes, protection)
            if self._traffic is None:
                self._as_written = None if with_modes else replace(listed, line_rate=rate)
            elif not demands and listed.links:
                raise InputError("given as --traffic, but it is a network with no demands")
            elif not demands:
                self.notes.append(f"{Path(self._traffic).name} has no demands")
        return demands

    def instance(self, demands: list[Demand]) -> Instance:
        design = self._design
        for choice in self._choices:
            choice.check_all_met()
        with naming(self._traffic_file or self._path):
            instance = replace(self._network, demands=demands)
        if design.equipment is not None and design.gbps is None and any(not demand.gbps for demand in demands):
            self.notes.append(f"requests that state no rate get {_DEFAULT_GBPS} Gbit/s (see --gbps)")
            design = replace(design, gbps=_DEFAULT_GBPS)
        instance = design.applied(instance, self._modes, self._names, protect=self._generated)
        if design.equipment is not None and self._lists_each_direction:
            one_way, instance = instance, constrained(replace(instance, duplex=False), True, None, None, weighted=True)
            self.notes += filter(None, [folding_in_words(one_way, instance)])
        elif instance.duplex:
            with naming(self._traffic_file or self._path):
                instance = with_two_way_services(instance)
        if self._modes and demands and not any(demand.gbps for demand in instance.demands):
            self.notes.append("no demand has a rate, so the modes are not used (see --gbps)")
        return instance

    def with_prices(self, instance: Instance) -> Instance:
        if self._design.prices is not None:
            self._priced.append(listed := price_list(self._design.prices, self._choices))
            self.notes += listed.notes
            instance = priced(instance, listed.prices, self.notes)
        faults = self._price_faults = list(dict.fromkeys(f for each in self._priced for f in each.price_faults))
        instance = in_one_currency(instance, (each.currency for each in self._priced), faults)
        self.notes += [f"warning: prices are not used: {fault}" for fault in faults]
        return instance

    @property
    def _lists_each_direction(self) -> bool:
        """GNPy's lightpaths run both ways. So does each request that is drawn by lot."""
        return not self._generated or self._traffic == "all-pairs"

    def origin(self, arguments: Mapping[str, Any]) -> Origin:
        records, paths = self._records, [Path(self._path), *self._design.paths, *paths_of(self._traffic_file)]
        absent = {
            name: f"{self._traffic or self._path}: {at}" for name, at in absent_services(self._traffic_records).items()
        }
        details = records.ignored, records.tables, records.aliases, arguments, self._referee
        return Origin(
            self._as_written, paths, self._format, *details, absent, self._price_faults, self._equipment_costs
        )


def _network(source: Source, records: Records, names: Names, links: str) -> Instance:
    """The instance without its demands."""
    limits.check(len(records.nodes), limits.NODES, "nodes")
    if not records.nodes:
        raise InputError(f"the file has no nodes; {_AS_TRAFFIC}")
    if not records.links:
        records.notes.append(f"{source.path.name} has no links; {_AS_TRAFFIC}")
    records.links = interpretation.directed_links(records.links, links, records.notes)
    fibres = interpretation.fibres_of(records, names, records.notes)
    interpretation.note_odd_sites(records.nodes, fibres, records.notes)
    interpretation.note_odd_risks(fibres, records.notes)
    name = source.stem if records.name is None else records.name
    spectrum = records.modes, records.guard_slots, records.grid, records.currency
    return Instance(records.nodes, fibres, (), records.wavelengths, records.duplex, name, *spectrum)


def _modes(design: Design, grid: Grid | None, choices: tuple[Choices, Choices]) -> Records:
    if not isinstance(design.modes, str | Path):
        return Records(modes=list(design.modes or ()))
    with naming(design.modes):
        source = source_of(design.modes, (), choices, ("modes",))
        source.grid = grid
        if source.head.startswith("{"):
            records = Records(
                modes=document_reading.modes_from(source.json.get("modes")), currency=source.json.get("currency")
            )
        elif source.head.startswith("["):
            records = Records(modes=document_reading.modes_from(source.json))
        else:
            records = format_and_records(source)[1]
        if not records.modes:
            raise InputError("the file has no modes")
    return records


def designed(instance: Instance, design: Design) -> Instance:
    """The instance under a design. Rates, channel names and signal quality need its files read again."""
    if not (given := design.given()):
        return instance
    origin = origin_of(instance)
    if origin and given.keys() & {"modes", "equipment", "prices"}:
        return read(**{**origin.arguments, **given})
    if design.equipment:
        raise InputError("equipment needs GNPy's network file; pass its path, or the instance just as it was read")
    grid = Grid.of(design.grid) if design.grid else instance.grid
    names, choices = (
        Names([node.id for node in instance.nodes], origin.aliases if origin else {}),
        (Choices("--sheet"), Choices("--column")),
    )
    modes, prices = (
        _modes(design, grid, choices),
        Records() if design.prices is None else price_list(design.prices, choices),
    )
    instance = design.applied(instance, modes.modes, names)
    instance = priced(instance, prices.prices, []) if prices.prices else instance
    instance = in_one_currency(instance, (instance.currency, modes.currency, prices.currency), modes.price_faults)
    for fault in modes.price_faults:
        log.warning("warning: prices are not used: %s", fault)
    return instance


def origin_of(instance: Instance) -> Origin | None:
    """None unless the instance is just as `read` returned it."""
    return instance._origin
