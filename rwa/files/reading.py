"""`read`: from a network file, its traffic and the design options to an instance."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from rwa.base import checks, limits
from rwa.base.errors import InputError
from rwa.files import generated, interpretation
from rwa.files.choices import Choices, Given
from rwa.files.design import Design, Files, PriceList, paths_of
from rwa.files.lengths import has_length_limits, with_lengths
from rwa.files.lightpaths import LightpathList
from rwa.files.names import Names
from rwa.files.opening import format_and_records, naming, source_of
from rwa.files.origin import Origin
from rwa.files.prices import in_one_currency, price_list, priced
from rwa.files.quantities import Quantity
from rwa.files.records import Records
from rwa.files.rules import absent_services, apply_rules
from rwa.files.source import Source
from rwa.files.traffic import demands_of, gives, line_rate_of, records_of, volumes_in
from rwa.files.volumes import TRAFFIC_VALUES, Volumes
from rwa.model import document_reading
from rwa.model.cables import reverse_fibres
from rwa.model.grid import Grid
from rwa.model.instance import Instance
from rwa.model.modes import Mode
from rwa.model.parts import Demand, label_of
from rwa.model.planning import constrained, folding_in_words
from rwa.model.referee import Referee

_AS_TRAFFIC = "if it is traffic for a network, pass it with --traffic"
_DEFAULT_GBPS, _MOST_ROUTE_FACTOR = 100, 10
TWO_WAY_BY_DEFAULT = "named services run both ways (see --no-duplex)"
NOTHING_LIT = "none"
LINK_CHOICES = ("auto", "bidirectional", "directed")


def read(
    path: str | Path,
    traffic: str | Path | None = None,
    *,
    line_rate: float | str | None = None,
    links: str = "auto",
    route_factor: float | None = None,
    format: str | None = None,
    seed: int = 0,
    sheet: Given = None,
    column: Given = None,
    duplex: bool | None = None,
    existing: Literal["none"] | None = None,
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
        route_factor: How much longer a fibre is than the straight line, for links that have no length of their own.
        format: The name of the network's format, if its content should not decide.
        seed: Seeds generated traffic.
        sheet: By role, the sheet to read where the guess is wrong, as in `{"demands": "Traffic 2030"}`.
        column: By role, the header of the column to read, as in `{"length": "Weight"}`.
        duplex: Whether each request runs both ways. By default a file says, and a table's named services do.
        existing: "none" leaves out what the files list as lit.
    """
    arguments = dict(locals())
    design = Design.among(arguments)
    if links not in LINK_CHOICES:
        raise InputError(f"--links must be one of {', '.join(LINK_CHOICES)}, not {links!r}")
    if route_factor is not None:
        checks.real(route_factor, "--route-factor", 1, _MOST_ROUTE_FACTOR)
    given_rate = None if line_rate is None else line_rate_of(line_rate)
    if existing not in (None, NOTHING_LIT):
        raise InputError("read takes only 'none' as existing; give a plan or a list of lightpaths to solve")
    choices = Choices("--sheet", sheet), Choices("--column", column)
    reading = _Reading(path, traffic, design, choices, format, links, route_factor, with_lit=existing is None)
    reading.open_traffic()
    reading.apply_equipment()
    reading.find_modes()
    instance = reading.with_prices(reading.directed(reading.instance(reading.demands(given_rate, seed)), duplex))
    object.__setattr__(instance, "lit", reading.lit())
    object.__setattr__(instance, "notes", tuple(dict.fromkeys(reading.notes)))
    object.__setattr__(instance, "_origin", reading.origin(arguments, instance))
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
        route_factor: float | None,
        with_lit: bool,
    ) -> None:
        self._lit_columns, self._assumes_two_way = choices[1].split_off("lightpaths."), False
        self._path, self._traffic, self._design, self._choices = path, traffic, design, choices
        with naming(path):
            source = source_of(path, None, choices, ("links", "demands") if traffic is None else ("links",))
            source.grid = None if design.grid is None else Grid.of(design.grid)
            source.with_modes = bool(design.modes or design.equipment)
            source.with_lit, source.lit_columns = with_lit, self._lit_columns
            self._format, records = format_and_records(source, format)
            records.grid = source.grid or records.grid
            self._names = Names([node.id for node in records.nodes], records.aliases)
            self._network = _network(source, records, self._names, links, route_factor)
        self._source, self._records, self.notes = source, records, records.notes
        self._traffic_records, self._traffic_names = records, self._names
        self._modes: Sequence[Mode] = ()
        self._referee: Referee | None = None
        self._as_written: Records | None = None
        self._volumes: Volumes | None = None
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
            source.with_lit, source.lit_columns = self._source.with_lit, self._lit_columns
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
        given = modes_of(self._design, self._records.grid, self._choices)
        self.notes += given.notes
        self._records.tables += given.tables
        self._modes = given.modes or self._network.modes or self._traffic_records.modes
        own = self._records if self._network.modes else self._traffic_records
        file = self._design.modes if given.modes else self._path if self._network.modes else self._traffic
        self._modes_doubts = [f"{file}: {doubt}" for doubt in (given if given.modes else own).doubts]
        self.notes += [f"warning: {doubt}" for doubt in (given if given.modes else own).doubts]
        self._priced += [given] if given.modes or self._network.modes else [self._traffic_records]

    def demands(self, line_rate: Quantity | None, seed: int) -> list[Demand]:
        network, listed, with_modes = self._network, self._traffic_records, bool(self._modes)
        if self._generated:
            return generated.generate(str(self._traffic), network.nodes, network.fibres, checks.whole(seed, "--seed"))
        if any(record.max_ms or record.max_km for record in listed.traffic) and (doubt := self._unmeasured()):
            raise InputError(doubt)
        with naming(self._traffic or self._path):
            protection = self._design.protection
            apply_rules(listed, network, self._records.links, self._traffic_names, self.notes)
            self._volumes = self._stored_volumes()
            if self._volumes and line_rate:
                listed = records_of(self._volumes)
            demands, rate = demands_of(listed, self._traffic_names, line_rate, self.notes, with_modes, protection)
            if listed.are_volumes and not _are_counts(listed, rate):
                self._volumes = volumes_in(listed, self._traffic_names, rate)
            if self._traffic is None:
                as_written = replace(self._traffic_records, traffic=listed.traffic, line_rate=rate)
                self._as_written = None if with_modes else as_written
            elif not demands and listed.links:
                raise InputError("given as --traffic, but it is a network with no demands")
            elif not demands:
                self.notes.append(f"{Path(self._traffic).name} has no demands")
        return demands

    def _stored_volumes(self) -> Volumes | None:
        listed, names = self._traffic_records, self._traffic_names
        if not listed.volume_rows:
            return None
        volumes = Volumes.from_rows(listed.volume_rows)
        if volumes and gives(volumes, names, demands_of(listed, names, None, [], False, None)[0]):
            return volumes
        self.notes.append("the stored traffic values no longer give the file's counts, and are dropped")
        return None

    def instance(self, demands: list[Demand]) -> Instance:
        design = self._design
        for choice in (*self._choices, self._lit_columns):
            choice.check_all_met()
        with naming(self._traffic_file or self._path):
            instance = replace(self._network, demands=demands)
        if design.equipment is not None and design.gbps is None and any(not demand.gbps for demand in demands):
            self.notes.append(f"requests that state no rate get {_DEFAULT_GBPS} Gbit/s (see --gbps)")
            design = replace(design, gbps=_DEFAULT_GBPS)
        instance = design.applied(instance, self._modes, self._names, protect=self._generated)
        if self._modes and demands and not any(demand.gbps for demand in instance.demands):
            self.notes.append("no demand has a rate, so the modes are not used (see --gbps)")
        return instance

    def directed(self, instance: Instance, duplex: bool | None) -> Instance:
        """One-way or two-way, as the user says, or else the files."""
        has_equipment = self._design.equipment is not None
        said = {self._records.duplex, self._traffic_records.duplex} - {None}
        if duplex is False and has_equipment:
            self.notes.append("GNPy's lightpaths run both ways, also with --no-duplex")
        elif duplex is False:
            return replace(instance, duplex=False) if instance.duplex else instance
        if not (said or duplex or has_equipment) and self._traffic_records.typed:
            has_ways_back = any(back is not None for back in reverse_fibres(instance.fibres))
            self._assumes_two_way = has_ways_back and any(demand.service for demand in instance.demands)
        if self._assumes_two_way:
            self.notes.append(TWO_WAY_BY_DEFAULT)
        lists_each_direction = self._lists_each_direction if has_equipment else True not in said
        if not (has_equipment or True in said or duplex or self._assumes_two_way):
            return instance
        with naming(self._traffic_file or self._path):
            both = constrained(replace(instance, duplex=not lists_each_direction), True, None, None, weighted=True)
        self.notes += filter(None, [folding_in_words(instance, both)])
        return both

    def lit(self) -> tuple[LightpathList, ...]:
        files = {str(self._path): self._records}
        if self._traffic_file is not None and self._traffic_records.lightpaths:
            files[str(self._traffic_file)] = self._traffic_records
        return tuple(LightpathList.of(file, records) for file, records in files.items() if records.lightpaths)

    def _unmeasured(self) -> str | None:
        for link in self._records.links:
            if link.length_km is None and not link.may_be_measured:
                return (
                    f"{self._path}: {link.place}: the length of {link.source} - {link.target} is unknown, and reach "
                    "and latency need it; fill it in"
                )
        return None

    def _straight_lines(self, instance: Instance) -> str | None:
        has_new_limits = self._traffic or self._design.modes or self._design.gbps
        if self._format == "json" and not has_new_limits and has_length_limits(instance):
            return None  # Its lengths were accepted for its limits when it was written.
        link = next((link for link in self._records.links if link.is_straight), None)
        return link and (
            f"{self._path}: {link.place}: {link.source} - {link.target} has only the length of a straight line, which "
            "is too short to judge reach or latency by; add the fibres' lengths, or give --route-factor, such as 1.5, "
            "or 1 for a study"
        )

    def _doubts(self, instance: Instance) -> list[str]:
        doubts, listed = list[str](), self._traffic_records
        if any(demand.gbps for demand in instance.demands):
            if any(fibre.length_km for fibre in instance.fibres):
                doubts += self._modes_doubts
            if any(mode.reach_km for mode in instance.modes):
                doubts += filter(None, [self._unmeasured()])
        has_widths = any("slots" in table["columns"].values() for table in self._tables_of("demands"))
        unrated = next((demand for demand in instance.demands if not demand.gbps), None) if instance.modes else None
        if unrated and listed.typed and not has_widths:
            doubts.append(
                f"{self._traffic or self._path}: {label_of(unrated)} has no rate, so no mode would give it a width "
                "or a reach; add a column of rates, or give --gbps"
            )
        wishes: Any = () if self._generated else listed.details.get("gnpy wishes", ())
        for record, wish in zip(listed.traffic, wishes, strict=False):
            if wish.get("fixed_slot") or (wish["backup"] and wish["backup"][1].get("fixed_slot")):
                doubts.append(
                    f"{self._traffic or self._path}: service {record.id!r} has a fixed frequency slot, which no plan "
                    "would keep; remove that, or list its lightpath with --existing"
                )
        return doubts

    def _tables_of(self, role: str) -> list[dict[str, Any]]:
        return [table for table in self._records.tables if table["role"] == role]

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

    def origin(self, arguments: Mapping[str, Any], instance: Instance) -> Origin:
        records, paths = self._records, [Path(self._path), *self._design.paths, *paths_of(self._traffic_file)]
        absent = {
            name: f"{self._traffic or self._path}: {at}" for name, at in absent_services(self._traffic_records).items()
        }
        ignored = [*records.ignored, *["the lightpaths in service"] * bool(instance.lit)]
        return Origin(
            records=self._as_written,
            paths=paths,
            format=self._format,
            ignored=[*ignored, TRAFFIC_VALUES] if self._volumes else ignored,
            tables=records.tables,
            aliases=records.aliases,
            arguments=arguments,
            referee=self._referee,
            absent=absent,
            price_faults=self._price_faults,
            equipment_costs=self._equipment_costs,
            doubts=self._doubts(instance),
            typed=self._traffic_records.typed,
            assumes_two_way=self._assumes_two_way,
            straight_lines=self._straight_lines(instance),
            typed_network=records.typed,
            volumes=self._volumes,
        )


def _are_counts(listed: Records, line_rate: float) -> bool:
    """Whether the requests say all that the values do."""
    is_whole = not any(each.amount * each.unit % 1 for each in listed.traffic)
    return not listed.traffic or (line_rate == 1 and is_whole and not (listed.unit or listed.gbps))


def _network(source: Source, records: Records, names: Names, links: str, route_factor: float | None) -> Instance:
    """The instance without its demands."""
    limits.check(len(records.nodes), limits.NODES, "nodes")
    if not records.nodes:
        raise InputError(f"the file has no nodes; {_AS_TRAFFIC}")
    if not records.links:
        records.notes.append(f"{source.path.name} has no links; {_AS_TRAFFIC}")
    records.links = interpretation.directed_links(records.links, links, records.notes)
    records.links = with_lengths(records, names, route_factor)
    fibres = interpretation.fibres_of(records, names, records.notes)
    interpretation.note_odd_sites(records.nodes, fibres, records.notes)
    name = source.stem if records.name is None else records.name
    duplex = False if records.duplex is None else records.duplex
    spectrum = records.modes, records.guard_slots, records.grid, records.currency
    return Instance(records.nodes, fibres, (), records.wavelengths, duplex, name, *spectrum)


def modes_of(design: Design, grid: Grid | None, choices: tuple[Choices, Choices]) -> Records:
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
