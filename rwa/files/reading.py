"""`read` and `read_plan`."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from rwa.base import checks, limits, registry
from rwa.base.errors import InputError, RwaError
from rwa.files import detection, generated, interpretation
from rwa.files.choices import Choices, Given
from rwa.files.design import Design, Files, paths_of
from rwa.files.lightpaths import LightpathList
from rwa.files.names import Names
from rwa.files.records import Records
from rwa.files.source import Source
from rwa.files.traffic import demands_of, line_rate_of
from rwa.model import documents
from rwa.model.grid import Grid
from rwa.model.instance import Instance
from rwa.model.modes import Mode
from rwa.model.plan import Plan
from rwa.model.planning import constrained

log = logging.getLogger("rwa")

_AS_TRAFFIC = "if it is traffic for a network, pass it with --traffic"
_DEFAULT_GBPS = 100
LINK_CHOICES = ("auto", "bidirectional", "directed")


class Referee(Protocol):
    """Judges lightpaths by the physical model that an instance's figures came from."""

    def margins_db(self, plan: Plan) -> list[float | None]: ...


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

    `traffic` replaces the file's own demands: another file, "all-pairs", "random:N" or "gravity:N".
    `sheet` and `column` map a role to a name where the guess is wrong, as in `column={"length": "Weight"}`.
    The keywords from `modes` on are those of `solve`.
    """
    arguments = dict(locals())
    design = Design(**{field.name: arguments[field.name] for field in fields(Design)})
    if links not in LINK_CHOICES:
        raise InputError(f"--links must be one of {', '.join(LINK_CHOICES)}, not {links!r}")
    given_rate = None if line_rate is None else line_rate_of(line_rate)
    choices = Choices("--sheet", sheet), Choices("--column", column)
    paths = [Path(name) for name in (path, modes, equipment, sim_params) if isinstance(name, str | Path)]
    paths, origin, referee = [*paths, *paths_of(extra_config), *paths_of(extra_equipment)], None, None
    with _naming(path):
        source = _source(path, None, choices, ("links", "demands") if traffic is None else ("links",))
        source.grid, source.with_modes = None if grid is None else Grid.of(grid), bool(modes or equipment)
        format, records = _records(source, format)
        records.grid, notes = source.grid or records.grid, records.notes
        names = Names([node.id for node in records.nodes], records.aliases)
        network = _network(source, records, names, links)
    listed, named = records, names
    if traffic is None and records.companion:
        notes.append(f"traffic read from {Path(traffic := records.companion).name}")
    if traffic is not None and not generated.is_recipe(traffic):
        paths.append(Path(traffic))
        with _naming(traffic):
            other = _source(traffic, names.ids, choices)
            other.grid, other.with_modes = records.grid, source.with_modes or bool(records.modes)
            listed = _records(other, None)[1]
            records.tables += listed.tables
            notes += listed.notes
            named = names.for_traffic(listed, notes)
    if equipment is not None:
        from rwa.files.equipment import equipped
        from rwa.physics.network import Library

        own = None if generated.is_recipe(traffic) else listed
        extras = paths_of(extra_equipment), paths_of(extra_config), Path(sim_params) if sim_params else None
        network, referee = equipped(network, source, named, own, Library(Path(equipment), *extras), transceiver, notes)
    else:
        notes += [*records.unapplied, *listed.unapplied]
    own_modes = _modes(design, records.grid, choices, notes, records.tables) or network.modes or listed.modes

    if generated.is_recipe(traffic):
        demands = generated.generate(str(traffic), network.nodes, network.fibres, checks.whole(seed, "--seed"))
    else:
        with _naming(traffic or path):
            demands, rate = demands_of(listed, named, given_rate, notes, bool(own_modes), protection)
            if traffic is None:
                origin = None if own_modes else replace(records, line_rate=rate)
            elif not demands and listed.links:
                raise InputError("given as --traffic, but it is a network with no demands")
            notes += [f"{paths[-1].name} has no demands"] * (traffic is not None and not demands)
    for choice in choices:
        choice.check_all_met()
    with _naming(traffic if traffic and not generated.is_recipe(traffic) else path):
        instance = replace(network, demands=demands)
    if equipment is not None and gbps is None and any(not demand.gbps for demand in demands):
        notes.append(f"requests that state no rate get {_DEFAULT_GBPS} Gbit/s (see --gbps)")
        design = replace(design, gbps=_DEFAULT_GBPS)
    instance = design.applied(instance, own_modes, names, protect=generated.is_recipe(traffic))
    drawn = generated.is_recipe(traffic) and traffic != "all-pairs"
    if equipment is not None and not drawn and not any(demand.service for demand in demands):
        instance = constrained(replace(instance, duplex=False), True, None, None, weighted=True)
    if own_modes and demands and not any(demand.gbps for demand in instance.demands):
        notes.append("no demand has a rate, so the modes are not used (see --gbps)")
    object.__setattr__(instance, "notes", tuple(dict.fromkeys(notes)))
    details = records.ignored, records.tables, records.aliases, arguments, referee
    object.__setattr__(instance, "_origin", Origin(origin, paths, format, *details))
    return instance


def _source(
    path: str | Path, network: Sequence[str] | None, choices: tuple[Choices, Choices], wanted: Sequence[str] = ()
) -> Source:
    source = Source(path, network)
    (source.sheets, source.columns), source.wanted = choices, wanted or source.wanted
    return source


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
    spectrum = records.modes, records.guard_slots, records.grid
    return Instance(records.nodes, fibres, (), records.wavelengths, records.duplex, name, *spectrum)


def _modes(
    design: Design, grid: Grid | None, choices: tuple[Choices, Choices], notes: list[str], tables: list[dict[str, Any]]
) -> Sequence[Mode]:
    if not isinstance(design.modes, str | Path):
        return design.modes or ()
    with _naming(design.modes):
        source = _source(design.modes, (), choices, ("modes",))
        source.grid = grid
        if source.head.startswith(("[", "{")):
            found = documents.modes_from(source.json.get("modes") if isinstance(source.json, dict) else source.json)
        else:
            records = _records(source, None)[1]
            found = records.modes
            notes += records.notes
            tables += records.tables
        if not found:
            raise InputError("the file has no modes")
    return found


def designed(instance: Instance, design: Design) -> Instance:
    """The instance under a design. Rates, channel names and signal quality need its files read again."""
    if not (given := design.given()):
        return instance
    origin = origin_of(instance)
    if origin and given.keys() & {"modes", "equipment"}:
        return read(**{**origin.arguments, **given})
    if design.equipment:
        raise InputError("equipment needs GNPy's network file; pass its path, or the instance just as it was read")
    grid = Grid.of(design.grid) if design.grid else instance.grid
    modes = _modes(design, grid, (Choices("--sheet"), Choices("--column")), [], [])
    return design.applied(
        instance, modes, Names([node.id for node in instance.nodes], origin.aliases if origin else {})
    )


def origin_of(instance: Instance) -> Origin | None:
    """None unless the instance is just as `read` returned it."""
    return instance._origin


def read_lightpaths(path: str | Path, *, sheet: str | None = None, column: Given = None) -> Plan | LightpathList:
    """Read a plan, or a list of lightpaths in a table, for `existing`.

    `sheet` names the list's sheet, and `column` maps a role to a header, where the guess is wrong.
    """
    choices = Choices("--sheet", sheet and {"lightpaths": sheet}), Choices("--column", column)
    with _naming(path):
        source = Source(path, (), limits.PLAN_BYTES)
        if source.scheme or source.head.startswith("{"):
            return _plan(source)
        (source.sheets, source.columns), source.wanted = choices, ("lightpaths",)
        records = _records(source, None)[1]
        for choice in choices:
            choice.check_all_met()
        if not records.lightpaths:
            raise InputError("this is neither a plan nor a list of lightpaths")
    for note in records.notes:
        log.warning("%s", note)
    return LightpathList(str(path), tuple(records.lightpaths), records.duplex, records.notes, records.tables)


def read_plan(path: str | Path) -> Plan:
    """Read a plan that `write` or `rwa solve -o` stored."""
    with _naming(path):
        return _plan(Source(path, limit=limits.PLAN_BYTES))


def _plan(source: Source) -> Plan:
    if source.scheme:
        raise InputError("no such file")
    if not source.head.startswith("{"):
        raise InputError("this is not a plan: a plan is the JSON file that `rwa solve -o plan.json` writes")
    return documents.plan_from(source.json)


@contextmanager
def _naming(path: str | Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _records(source: Source, format: str | None) -> tuple[str, Records]:
    format = format or detection.format_of(source)
    try:
        records = registry.load(registry.FORMATS, format).read(source)
    except (RwaError, MemoryError):
        raise
    except Exception as error:
        raise registry.blame(registry.FORMATS, format, error) from error
    records.notes = [*source.notes, *records.notes]
    records.tables = [{"file": source.path.name, **table} for table in records.tables]
    return format, records
