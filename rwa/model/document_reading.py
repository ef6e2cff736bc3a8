"""Instances and plans from their JSON documents. docs/documents.md describes them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import fields, replace
from functools import partial
from operator import is_
from typing import Any, TypeVar

from rwa.base import checks, limits
from rwa.base.errors import InputError
from rwa.model.cables import paired_as, reverse_by_order
from rwa.model.ending import Ending
from rwa.model.grid import Grid
from rwa.model.instance import Instance
from rwa.model.modes import Mode, names
from rwa.model.parts import BOTH_SIZES, Demand, Fibre, Node
from rwa.model.plan import (
    BillLine,
    Blocked,
    Breach,
    Certificate,
    ChannelPrices,
    Client,
    DiversityPrice,
    Lightpath,
    LitPrice,
    Milestone,
    Objective,
    Plan,
    Transponders,
)
from rwa.model.versions import INSTANCE, NEW_FIELDS, NEW_SETTINGS, NEWEST, PLAN, PROVENANCE, too_new

_NEWEST = {PLAN: NEWEST, INSTANCE: NEWEST}
_REMARKS = frozenset(
    {"$schema", "comment", "comments", "description", "id", "label", "name", "note", "notes", "remark", "remarks"}
)
"""Fields that cannot be constraints. Any other unknown field might be one, and is refused."""
_OF_VERSION_3 = frozenset({"bill", "groomed"})
_OF_VERSION_4 = frozenset({"notes", "breaches", "freed", "bought", "found_by"})
"""In an earlier plan, these are a user's own fields."""
_INSTANCE_FIELDS = frozenset({"format", "version", "wavelengths", "duplex", "nodes", "fibres", "demands"})

Item = TypeVar("Item")


def check_header(document: Any, expected: str) -> None:
    kind = document.get("format") if isinstance(document, dict) else None
    if kind != expected:
        raise InputError(f'expected a document with "format": "{expected}", not {checks.brief(kind)}')
    version = checks.whole(document.get("version"), "version", least=1)
    if version > (newest := _NEWEST.get(expected, 1)):
        raise InputError(f"{expected} version {version} is newer than this release reads ({newest}); upgrade rwa")


def instance_entries(document: Any, name: str, build: Callable[..., Item]) -> list[Item]:
    """The instance document's nodes, fibres or demands, each passed to `build` as keywords."""
    check_header(document, INSTANCE)
    _refuse_unknown(document, _INSTANCE_FIELDS | NEW_SETTINGS.keys(), too_new(NEW_SETTINGS, document["version"]))
    kind, limit = {
        "nodes": (Node, limits.NODES),
        "fibres": (Fibre, limits.FIBRES),
        "demands": (Demand, limits.REQUESTS),
        "lit_services": (Demand, limits.REQUESTS),
    }[name]
    known, required = _field_names(kind), ("id",) if kind is Node else ("source", "target")
    later = too_new(NEW_FIELDS.get(name, {}), document["version"])

    def one(entry: dict[str, Any]) -> Item:
        _refuse_unknown(entry, known, later)
        if "name" in entry and not isinstance(entry["name"], str):  # as a remark, it may be of any type
            entry = {**entry, "name": str(entry["name"]) if isinstance(entry["name"], int | float) else None}
        if entry.get("slots") is not None and entry.get("gbps") is not None:
            raise InputError(BOTH_SIZES)
        for field in required:
            checks.text(_field(entry, field), field)
        return build(**{field: value for field, value in entry.items() if field in known and value is not None})

    listed = document.get(name, []) if kind is Demand else _field(document, name)
    limits.check(len(_list(listed, name)), limit, name)
    return list(_each(listed, name, one))


def modes_from(listed: Any, version: int = NEWEST) -> list[Mode]:
    def one(entry: dict[str, Any]) -> Mode:
        _refuse_unknown(entry, known := _field_names(Mode), too_new(NEW_FIELDS["modes"], version))
        required = {name: _field(entry, name) for name in ("name", "gbps", "slots")}
        return Mode(**{name: value for name, value in entry.items() if name in known and value is not None} | required)

    return list(_each(listed, "modes", one))


def instance_settings(document: dict[str, Any]) -> dict[str, Any]:
    """The instance document's modes, guard slots, grid and currency."""
    if isinstance(grid := document.get("grid"), dict):
        grid = Grid(_field(grid, "first_thz"), _field(grid, "slot_ghz"), grid.get("last_thz"))
    modes, guard = modes_from(document.get("modes") or [], document.get("version", NEWEST)), document.get("guard_slots")
    return {
        "modes": modes,
        "guard_slots": 0 if guard is None else guard,
        "grid": None if grid is None else Grid.of(grid),
        "currency": document.get("currency"),
    }


def instance_from(document: Any) -> Instance:
    nodes, fibres = instance_entries(document, "nodes", Node), instance_entries(document, "fibres", Fibre)
    settings = (document.get("wavelengths"), document.get("duplex", False), document.get("name", ""))
    demands, lit_services = (instance_entries(document, name, Demand) for name in ("demands", "lit_services"))
    return Instance(nodes, fibres, demands, *settings, **instance_settings(document), lit_services=lit_services)


def plan_from(document: Any) -> Plan:
    """Only shapes and types are checked here; whether the plan is right is for `verify` to say."""
    check_header(document, PLAN)
    try:
        instance = instance_from(_field(document, "instance"))
    except InputError as error:
        raise InputError(f"instance: {error}") from error
    if document["version"] < 3:
        instance = _paired_by_order(instance)
    if (objective := _field(document, "objective")) not in list(Objective):
        raise InputError(f"objective must be one of {', '.join(Objective)}, not {checks.brief(objective)}")
    # These were once free for users' own fields, and one of another type stays among the extras.
    made = {name: document[name] for name in PROVENANCE if type(document.get(name)) is (int if name == "seed" else str)}
    if ending := _ending(document.get("ending")):
        made["ending"] = ending
    known = {"format", "version", *_field_names(Plan)} - {"extras", "ending", *PROVENANCE} | made.keys()
    if document["version"] < 3:
        known -= _OF_VERSION_3
    else:
        made["bill"] = tuple(_each(document.get("bill", []), "bill", _bill_line))
        made["groomed"] = _flag(document.get("groomed", False), "groomed")
    if document["version"] < 4:
        known -= _OF_VERSION_4
    else:
        made["notes"] = names(document.get("notes", []), "notes")
        made["found_by"] = checks.text(document.get("found_by", ""), "found_by")
        made["bought"] = names(document.get("bought", []), "bought")
        made["breaches"] = tuple(_each(document.get("breaches", []), "breaches", _breach))
        made["freed"] = tuple(_each(document.get("freed", []), "freed", _transponders))
    plain: dict[str, Any] = {name: _number(_field(document, name), name) for name in ("value", "bound", "gap")}
    plain |= {name: checks.text(document.get(name) or "", name) for name in ("formulation", "solver", "proof")}
    return Plan(
        instance,
        Objective(objective),
        _integer(_field(document, "wavelengths"), "wavelengths"),
        checks.text(_field(document, "status"), "status"),
        certificate=certificate_from(document.get("certificate")),
        lightpaths=lightpaths_from(_field(document, "lightpaths"), document["version"]),
        blocked=tuple(_each(document.get("blocked", []), "blocked", _blocked)),
        seconds=checks.real(document.get("seconds", 0.0), "seconds"),
        history=tuple(_each(document.get("history", []), "history", _milestone)),
        extras={name: value for name, value in document.items() if name not in known},
        **plain,
        **made,
    )


def _ending(entry: Any) -> Ending | None:
    """None for anything else under that name."""
    types = {"cause": (str,), "work": (int, float), "threads": (int,), "repeatable": (bool,)}
    if not isinstance(entry, dict) or entry.keys() != types.keys():
        return None
    fits = all(type(entry[name]) in allowed for name, allowed in types.items())
    return Ending(**entry) if fits and 0 <= entry["work"] < 1e15 else None


def _paired_by_order(instance: Instance) -> Instance:
    """Plans up to version 2 pair parallel fibres by their order alone. Names keep those pairs."""
    fibres = paired_as(instance.fibres, reverse_by_order(instance.fibres))
    return instance if all(map(is_, fibres, instance.fibres)) else replace(instance, fibres=fibres)


def lightpaths_from(listed: Any, version: int) -> tuple[Lightpath, ...]:
    return tuple(_each(listed, "lightpaths", partial(_lightpath, version=version)))


def certificate_from(given: Any) -> Certificate:
    given, read = given if isinstance(given, dict) else {}, dict[str, Any]()
    records: dict[str, Callable[[dict[str, Any]], object]] = {
        "diversity_prices": _diversity_price,
        "lit_prices": _lit_price,
        "channel_prices": _channel_prices,
        "node_channel_prices": _channel_prices,
    }
    for name in (field.name for field in fields(Certificate)):
        if name == "level_ruled_out":
            read[name] = None if given.get(name) is None else _integer(given[name], name)
        elif name in records:
            read[name] = tuple(_each(given.get(name, []), name, records[name]))
        else:
            read[name] = _prices(given.get(name, []), name)
    return Certificate(**read)


def _prices(listed: Any, name: str) -> tuple[float, ...]:
    return tuple(_number(price, "a price") for price in _list(listed, name))


def _channel_prices(entry: dict[str, Any]) -> ChannelPrices:
    wavelengths = tuple(_integer(first, "a wavelength") for first in _list(_field(entry, "wavelengths"), "wavelengths"))
    position = _integer(_field(entry, "position"), "position")
    return ChannelPrices(position, wavelengths, _prices(_field(entry, "prices"), "prices"))


def _diversity_price(entry: dict[str, Any]) -> DiversityPrice:
    demands = tuple(_integer(position, "a demand") for position in _list(_field(entry, "demands"), "demands"))
    kind, which = checks.text(_field(entry, "kind"), "kind"), _field(entry, "which")
    which = _integer(which, "which") if kind == "cable" else checks.text(which, "which")
    return DiversityPrice(demands, kind, which, _number(_field(entry, "price"), "price"))


def _lit_price(entry: dict[str, Any]) -> LitPrice:
    fibre, wavelength = (_integer(_field(entry, name), name) for name in ("fibre", "wavelength"))
    return LitPrice(fibre, wavelength, _number(_field(entry, "price"), "price"))


def _bill_line(entry: dict[str, Any]) -> BillLine:
    item, where = (checks.text(_field(entry, name), name) for name in ("item", "where"))
    unit_cost, cost = (_number(_field(entry, name), name) for name in ("unit_cost", "cost"))
    count = _integer(_field(entry, "count"), "count")
    return BillLine(item, where, count, unit_cost, cost, _fibres(entry.get("fibres", [])))


def _breach(entry: dict[str, Any]) -> Breach:
    return Breach(*(checks.text(_field(entry, name), name) for name in ("service", "reason")))


def _transponders(entry: dict[str, Any]) -> Transponders:
    site, mode = (checks.text(_field(entry, name), name) for name in ("site", "mode"))
    return Transponders(site, mode, checks.whole(_field(entry, "count"), "count"))


def _clients(listed: Any, name: str) -> tuple[Client, ...]:
    def one(entry: dict[str, Any]) -> Client:
        gbps = None if entry.get("gbps") is None else checks.positive(entry["gbps"], "gbps")
        service = None if entry.get("service") is None else checks.text(entry["service"], "service")
        was = None if entry.get("was_gbps") is None else checks.real(entry["was_gbps"], "was_gbps", 0)
        return Client(gbps, service, _served(entry), _flag(entry.get("added", False), "added"), was)

    return tuple(_each(listed, name, one))


def _flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {checks.brief(value)}")
    return value


def _lightpath(entry: dict[str, Any], version: int) -> Lightpath:
    nodes = tuple(checks.text(node, "a node") for node in _list(_field(entry, "nodes"), "nodes"))
    existing = _flag(entry.get("existing", False), "existing")
    wavelength = _integer(_field(entry, "wavelength"), "wavelength")
    kinds: dict[str, Any] = {
        "slots": _integer,
        "mode": checks.text,
        "request": _integer,
        "role": checks.text,
        "margin_db": _number,
        "margin_correction_db": _number,
        "services": names,
        "clients": _clients,
        "two_way": _flag,
    }
    later = {
        name: read(entry[name], name) for name, read in kinds.items() if version > 1 and entry.get(name) is not None
    }
    fibres = _fibres(_field(entry, "fibres"))
    return Lightpath(*_ends(entry), wavelength, nodes, fibres, existing, _served(entry), **later)


def _blocked(entry: dict[str, Any]) -> Blocked:
    reason, cause = (checks.text(entry.get(name, ""), name) for name in ("reason", "cause"))
    count = _integer(_field(entry, "count"), "count")
    fibres, services = _fibres(entry.get("fibres", [])), names(entry.get("services", []), "services")
    request = None if entry.get("request") is None else _integer(entry["request"], "request")
    return Blocked(*_ends(entry), count, reason, cause, fibres, _served(entry), services, request)


def _milestone(entry: dict[str, Any]) -> Milestone:
    value = None if entry.get("value") is None else _number(entry["value"], "value")
    return Milestone(checks.real(_field(entry, "seconds"), "seconds"), value, _number(_field(entry, "bound"), "bound"))


def _ends(entry: dict[str, Any]) -> tuple[str, str]:
    return checks.text(_field(entry, "source"), "source"), checks.text(_field(entry, "target"), "target")


def _fibres(listed: Any) -> tuple[int, ...]:
    return tuple(_integer(fibre, "a fibre") for fibre in _list(listed, "fibres"))


def _served(entry: dict[str, Any]) -> int | None:
    return None if entry.get("demand") is None else _integer(entry["demand"], "demand")


def _integer(value: Any, name: str) -> int:
    if type(value) is not int and not (isinstance(value, float) and value.is_integer()):
        raise InputError(f"{name} must be a whole number, not {checks.brief(value)}")
    return int(checks.real(value, name))


def _number(value: Any, name: str) -> float:
    return checks.real(value, name, -1e30, 1e30)


def _field_names(kind: type) -> set[str]:
    return {field.name for field in fields(kind)}


def _field(entry: dict[str, Any], name: str) -> Any:
    if name not in entry:
        raise InputError(f'the field "{name}" is missing')
    return entry[name]


def _list(value: Any, name: str) -> list | tuple:
    if not isinstance(value, list | tuple):
        raise InputError(f"{name} must be a list, not {checks.brief(value)}")
    return value


def _each(listed: Any, name: str, build: Callable[[dict[str, Any]], Item]) -> Iterator[Item]:
    for position, entry in enumerate(_list(listed, name)):
        try:
            if not isinstance(entry, dict):
                raise InputError(f"must be an object, not {checks.brief(entry)}")
            yield build(entry)
        except InputError as error:
            raise InputError(f"{name}[{position}]: {error}") from error


def _refuse_unknown(entry: dict[str, Any], known: Collection[str], later: Mapping[str, int]) -> None:
    """`later` has the fields of later versions."""
    for name in entry:
        if name in later:
            raise InputError(f'this version cannot honour the field {name!r}; set "version": {later[name]}')
        if name not in known and name not in _REMARKS:
            raise InputError(f"this release cannot honour the field {checks.brief(name)}{checks.nearest(name, known)}")
