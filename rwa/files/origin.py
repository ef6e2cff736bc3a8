"""What is known of an instance from its files, beyond what it holds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from rwa.base.errors import InputError
from rwa.files.lengths import has_length_limits
from rwa.files.names import Names
from rwa.files.records import Records
from rwa.files.traffic import gives
from rwa.files.volumes import Volumes
from rwa.model.instance import Instance
from rwa.model.referee import Referee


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
    doubts: Sequence[str]
    """Why it is unsafe to plan on."""
    typed: bool
    """Whether its traffic is a table."""
    assumes_two_way: bool
    """Whether it is duplex only because its services have names."""
    straight_lines: str | None
    """Why its lengths are unfit for reach and latency."""
    typed_network: bool
    """Whether its links are a table or a map."""
    volumes: Volumes | None


def origin_of(instance: Instance) -> Origin | None:
    """None unless the instance is just as `read` returned it."""
    return instance._origin


def refuse_straight_lines(origin: Origin | None, instance: Instance, is_order: bool = False) -> None:
    """Only a study may judge reach or latency by them: a reference network with its own or generated traffic."""
    if not (origin and origin.straight_lines and has_length_limits(instance)):
        return
    if is_order or origin.typed or origin.typed_network or any(demand.service for demand in instance.demands):
        raise InputError(origin.straight_lines)


def volumes_of(instance: Instance) -> Volumes | None:
    """For a writer: the values that the instance's counts were made of, if it is just as it was read."""
    if (origin := origin_of(instance)) is None or origin.volumes is None:
        return None
    names = Names([node.id for node in instance.nodes], {})
    return origin.volumes if gives(origin.volumes, names, instance.demands) else None
