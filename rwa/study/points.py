"""Finished points on disk, each under a digest of everything that went into it, and of the code."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from rwa.base import checks
from rwa.files.lightpaths import LightpathList
from rwa.files.records import Lit
from rwa.model import document_reading, document_writing
from rwa.model.instance import Instance
from rwa.model.plan import Plan
from rwa.model.points import SweepPoint
from rwa.study.store import Store, any_digest, code_digest, default_folder, digest_of

_FORMAT = "rwa-sweep-point"


def digest(instance: Instance, options: dict[str, Any]) -> str:
    """Covers the instance's content, not its name or file, and the options that were given."""
    if instance.grid:  # no point goes beyond the band
        instance = replace(instance, grid=replace(instance.grid, last_thz=None))
    content = document_writing.instance_document(replace(instance, name="", wavelengths=None))
    plain = {
        name: _plain(value)
        for name, value in options.items()
        if (name, value) != ("formulation", "max-irc")  # it is what "auto" gives wherever it can be used
    }
    if instance.lit:
        plain["lit"] = list(map(_plain, instance.lit))
    return digest_of([content, plain])


def takes_old_points(instance: Instance, options: dict[str, Any]) -> bool:
    """Release 0.1 could credit a formulation with another's plan, and prove too much with grooming or what is lit."""
    is_own_method = options.get("formulation", "max-irc") == "max-irc" and not options.keys() & {"textbook", "pricing"}
    has_choices = any(demand.gbps or demand.diversity or demand.diverse_from for demand in instance.demands)
    is_plain = not options.keys() & {"cut", "groom"}
    return is_own_method and is_plain and not (has_choices and (instance.lit or "existing" in options))


def _plain(option: object) -> object:
    if isinstance(option, Plan):
        return [document_writing.plan_document(option)[part] for part in ("instance", "lightpaths")]
    if isinstance(option, LightpathList):
        listed = {"file": option.file, "records": list(map(_listed, option.records)), "duplex": option.duplex}
        return listed | {"services": option.services.traffic} if option.services else listed
    return option


def _listed(record: Lit) -> tuple[object, ...]:
    """Later fields count only where they say more, so that a plain list keeps the key of its stored points."""
    if record.two_way:
        return record
    if record.service:
        return record[: Lit._fields.index("two_way")]
    says_more = any(record.cables) or record.ghz or record.gbps or len(record.channels) > 1
    return record[
        : Lit._fields.index("service" if says_more or any(way for _, way, _ in record.channels) else "cables")
    ]


class PointStore:
    def __init__(self, folder: str | Path | None) -> None:
        self._store, self.old_points = Store(folder, "points"), 0

    def load(self, key: str, blank: SweepPoint, or_old: bool) -> SweepPoint | None:
        """What this code saved for a point. Failing that, and `or_old`, what release 0.1 did."""
        if document := self._store.read(_name(f"{key}-{code_digest()}", blank)):
            return _point(document, blank)
        document = self._store.read(_name(key, blank), sealed=False) if or_old else None
        point = _point(document, blank) if document else None
        self.old_points += point is not None
        return point

    def save(self, key: str, point: SweepPoint) -> None:
        if not point.error:
            document = {"format": _FORMAT, "version": 1, **point.document()}
            self._store.write(_name(f"{key}-{code_digest()}", point), document)

    def prune(self) -> None:
        """Only the cache, and only what can be told to come from this release or a later one."""
        if self._store.folder == default_folder("sweeps"):
            self._store.prune(f"{any_digest(32)}-{any_digest(12)}-seed*-w*.json")


def _point(document: dict[str, Any], blank: SweepPoint) -> SweepPoint | None:
    """None unless its figures agree with each other, and with the point that is asked for."""
    try:
        document_reading.check_header(document, _FORMAT)
        offered = checks.real(document["offered"], "offered", 1e-300, 1e30)
        bound = checks.real(document["bound"], "bound", 0, offered)
        point = blank.scored(checks.real(document["value"], "value", 0, bound), bound, offered)
        stated = ("seed", "wavelengths", "status", "blocking", "least_blocking")
        agrees = all(document[name] == getattr(point, name) for name in stated)
        return replace(point, seconds=checks.real(document["seconds"], "seconds")) if agrees else None
    except (ValueError, KeyError):
        return None


def _name(key: str, point: SweepPoint) -> str:
    return f"{key}-seed{point.seed}-w{point.wavelengths}.json"
