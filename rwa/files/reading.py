"""`read` and `read_plan`."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from rwa.base import checks, limits, registry
from rwa.base.errors import InputError, RwaError
from rwa.files import generated, interpretation
from rwa.files.choices import Choices, Given
from rwa.files.lightpaths import LightpathList
from rwa.files.names import Names
from rwa.files.records import Records
from rwa.files.source import Source
from rwa.model import documents
from rwa.model.instance import Instance
from rwa.model.plan import Plan

log = logging.getLogger("rwa")

_AS_TRAFFIC = "if it is traffic for a network, pass it with --traffic"
LINK_CHOICES = ("auto", "bidirectional", "directed")


class Origin(NamedTuple):
    """Where an instance came from. `records` is None if its traffic was generated or read from another file."""

    records: Records | None
    paths: Sequence[Path]
    format: str
    ignored: Sequence[str]
    tables: Sequence[dict[str, Any]]
    aliases: Mapping[str, str]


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
) -> Instance:
    """Read a network in any installed format, told from its content. What was assumed is in the result's `notes`.

    `traffic` replaces the file's own demands: another file, "all-pairs", "random:N" or "gravity:N".
    `sheet` and `column` map a role to a name where the guess is wrong, as in `column={"length": "Weight"}`.
    """
    if links not in LINK_CHOICES:
        raise InputError(f"--links must be one of {', '.join(LINK_CHOICES)}, not {links!r}")
    given_rate = None if line_rate is None else interpretation.line_rate_of(line_rate)
    sheets, columns = Choices("--sheet", sheet), Choices("--column", column)
    paths, origin = [Path(path)], None
    with _naming(path):
        source = Source(path)
        source.sheets, source.columns = sheets, columns
        source.wanted = source.wanted if traffic is None else ("links",)
        format, records = _records(source, format)
        notes = records.notes
        limits.check(len(records.nodes), limits.NODES, "nodes")
        if not records.nodes:
            raise InputError(f"the file has no nodes; {_AS_TRAFFIC}")
        if not records.links:
            notes.append(f"{source.path.name} has no links; {_AS_TRAFFIC}")
        names = Names([node.id for node in records.nodes], records.aliases)
        records.links = interpretation.directed_links(records.links, links, notes)
        fibres = interpretation.fibres_of(records, names, notes)
        interpretation.note_odd_sites(records.nodes, fibres, notes)
        name = source.stem if records.name is None else records.name
        network = Instance(records.nodes, fibres, (), records.wavelengths, records.duplex, name)
        if traffic is None and records.companion:
            notes.append(f"traffic read from {Path(traffic := records.companion).name}")
        if traffic is None:
            demands, rate = interpretation.demands_of(records, names, given_rate, notes)
            origin = replace(records, line_rate=rate)

    if generated.is_recipe(traffic):
        demands = generated.generate(str(traffic), network.nodes, fibres, checks.whole(seed, "--seed"))
    elif traffic is not None:
        paths.append(Path(traffic))
        with _naming(traffic):
            source = Source(traffic, names.ids)
            source.sheets, source.columns = sheets, columns
            listed = _records(source, None)[1]
            records.tables += listed.tables
            notes += listed.notes
            demands = interpretation.demands_of(listed, names.for_traffic(listed, notes), given_rate, notes)[0]
            if not demands and listed.links:
                raise InputError("given as --traffic, but it is a network with no demands")
            notes += [f"{paths[-1].name} has no demands"] * (not demands)
    sheets.check_all_met()
    columns.check_all_met()
    with _naming(paths[-1]):
        instance = replace(network, demands=demands, notes=tuple(dict.fromkeys(notes)))
    object.__setattr__(
        instance, "_origin", Origin(origin, paths, format, records.ignored, records.tables, records.aliases)
    )
    return instance


def origin_of(instance: Instance) -> Origin | None:
    """None unless the instance is just as `read` returned it."""
    return instance._origin


def read_lightpaths(path: str | Path) -> Plan | LightpathList:
    """Read the lightpaths of a plan, or a list of them in a table."""
    with _naming(path):
        source = Source(path, (), limits.PLAN_BYTES)
        if source.scheme or source.head.startswith("{"):
            return _plan(source)
        source.wanted = ("lightpaths",)
        records = _records(source, None)[1]
        if not records.lightpaths:
            raise InputError("this is neither a plan nor a list of lightpaths")
    for note in records.notes:
        log.warning("%s", note)
    return LightpathList(str(path), tuple(records.lightpaths), records.duplex)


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
    format = format or _detect(source)
    try:
        records = registry.load(registry.FORMATS, format).read(source)
    except (RwaError, MemoryError):
        raise
    except Exception as error:
        raise registry.blame(registry.FORMATS, format, error) from error
    records.notes = [*source.notes, *records.notes]
    records.tables = [{"file": source.path.name, **table} for table in records.tables]
    return format, records


def _detect(source: Source) -> str:
    scores = {}
    for name, plugin in registry.load_all(registry.FORMATS).items():
        try:
            scores[name] = (float(plugin.recognises(source)), source.extension in plugin.extensions)
        except InputError:
            raise
        except Exception as error:
            log.warning("%s", registry.blame(registry.FORMATS, name, error))
    best = max(scores, key=scores.__getitem__, default=None)
    if best is not None and scores[best][0] > 0:
        return best
    raise InputError(_what_it_is(source))


def _what_it_is(source: Source) -> str:
    if source.scheme:
        return "no such file"
    known = f"the formats are {', '.join(registry.names(registry.FORMATS))}"
    if source.head.startswith("<"):
        return f"this is XML with the root <{source.xml().tag}>, which is no network or traffic; {known}"
    if source.head.startswith(("{", "[")) or source.extension == ".json":
        return f"this is a JSON {'list' if isinstance(source.json, list) else 'object'} of no known kind; {known}"
    return f"line 1: the content is of no known format, or is cut off; {known}"
