"""Instances and plans as JSON documents. docs/documents.md describes them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from operator import attrgetter
from typing import Any

from rwa.model.instance import Instance
from rwa.model.parts import Demand
from rwa.model.plan import Certificate, Lightpath, Objective, Plan
from rwa.model.versions import INSTANCE, PLAN, PROVENANCE, instance_version, oldest_version, plan_version

_LONG_LIST = 5000
_OBJECTS = frozenset({"impairments", "limits", "penalties", "signal"})
_LISTS_OF_OBJECTS = frozenset({"clients"})
_ALWAYS_WRITTEN = frozenset({"count"})


def instance_document(instance: Instance) -> dict[str, Any]:
    """The instance as its JSON document."""
    wavelengths = {} if instance.wavelengths is None else {"wavelengths": instance.wavelengths}
    lists = {name: _entries(getattr(instance, name)) for name in ("nodes", "fibres", "demands")}
    return {
        "format": INSTANCE,
        "version": instance_version(instance),
        "name": instance.name,
        **wavelengths,
        **({"duplex": instance.duplex} if instance.duplex or instance.demands else {}),
        **({"grid": _as_object(instance.grid)} if instance.grid else {}),
        **({"guard_slots": instance.guard_slots} if instance.guard_slots or instance.modes else {}),
        **({"currency": instance.currency} if instance.currency else {}),
        **({"modes": _entries(instance.modes)} if instance.modes else {}),
        **lists,
        **({"lit_services": _entries(instance.lit_services)} if instance.lit_services else {}),
    }


class _Text(str):
    """JSON that is already written."""


def plan_text(plan: Plan) -> str:
    """A solve saves many plans of one instance, so the instance's text is kept with it."""
    kept = vars(plan.instance)
    if "_text" not in kept:
        kept["_text"] = _Text(dumps(instance_document(plan.instance), " "))
    return dumps(_plan_members(plan, kept["_text"]))


def plan_document(plan: Plan) -> dict[str, Any]:
    return _plan_members(plan, instance_document(plan.instance))


def _plan_members(plan: Plan, instance: object) -> dict[str, Any]:
    version = plan_version(plan)
    plain = ("objective", "wavelengths", "status", "value", "bound", "gap", "proof", "formulation", "solver", "seconds")
    return {
        "format": PLAN,
        "version": version,
        **{name: getattr(plan, name) for name in plain},
        **{name: value for name in PROVENANCE if (value := getattr(plan, name)) not in (None, "")},
        **({"found_by": plan.found_by} if plan.found_by and version > 3 else {}),
        **({"ending": vars(plan.ending).copy()} if plan.ending else {}),
        **plan.extras,
        **({"notes": list(plan.notes or ())} if version > 3 else {}),
        **{name: _entries(listed) for name in ("breaches", "freed") if (listed := getattr(plan, name))},
        **({"bought": list(plan.bought)} if plan.bought else {}),
        **({"groomed": True} if plan.groomed else {}),
        **({"bill": _entries(plan.bill)} if plan.bill or plan.objective == Objective.MIN_COST else {}),
        "instance": instance,
        "certificate": {"fibre_prices": [], **certificate_document(plan.certificate)},
        "lightpaths": lightpath_entries(plan.lightpaths, oldest_version(plan)),
        "blocked": _entries(plan.blocked),
        "history": [moment._asdict() for moment in plan.history],
    }


def demand_entries(demands: Sequence[Demand]) -> list[dict[str, Any]]:
    return _entries(demands)


def lightpath_entries(lightpaths: Sequence[Lightpath], version: int) -> list[dict[str, Any]]:
    return _entries(lightpaths, ("slots",) if version > 1 else ())


def certificate_document(certificate: Certificate) -> dict[str, Any]:
    """Without its empty lists."""
    lists = dict(vars(certificate))
    level = lists.pop("level_ruled_out")
    written: dict[str, Any] = {
        name: _entries(prices) if is_dataclass(prices[0]) else list(prices)
        for name, prices in lists.items()
        if len(prices)
    }
    return written if level is None else written | {"level_ruled_out": level}


def dumps(value: Any, indent: str = "") -> str:
    """JSON with one record to a line."""
    inner = indent + " "
    if isinstance(value, _Text):
        return value
    if isinstance(value, dict) and value:
        members = (f"{inner}{json.dumps(key)}: {dumps(member, inner)}" for key, member in value.items())
        return "{\n" + ",\n".join(members) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        # No string can hold a record's opening, since the quotes in it would be escaped.
        opening = "{" + json.dumps(next(iter(value[0]), "")) + ":"
        text, comma = (compact, ",") if (compact := _quickly(value)) else (json.dumps(value), ", ")
        records = text[1:-1].replace("}" + comma + opening, f"}},\n{inner}{opening}")
        return f"[\n{inner}{records}\n{indent}]"
    return json.dumps(value)


def _quickly(records: list[Any]) -> str | None:
    """Long lists by a faster writer, where that gives plain ASCII as the usual one does."""
    if len(records) > _LONG_LIST:
        import orjson

        with suppress(TypeError):
            if (text := orjson.dumps(records)).isascii() and b"\x7f" not in text:
                return text.decode()
    return None


@cache
def _defaults(kind: type) -> dict[str, Any]:
    return {field.name: None if field.name in _ALWAYS_WRITTEN else field.default for field in fields(kind)}


def _entries(items: Sequence[Any], always: Sequence[str] = ()) -> list[dict[str, Any]]:
    """Records without the fields that have their defaults. It goes field by field, which is the faster way."""
    entries: list[dict[str, Any]] = [{} for _ in items]
    for name, default in _defaults(type(items[0])).items() if items else ():  # type: ignore[arg-type]
        values, default = list(map(attrgetter(name), items)), MISSING if name in always else default
        written = _as_object if name in _OBJECTS else _entries if name in _LISTS_OF_OBJECTS else None
        if default is MISSING or values.count(default) < len(values):
            for entry, value in zip(entries, values, strict=True):
                if default is MISSING or value != default:
                    entry[name] = written(value) if written else value
    return entries


def _as_object(value: Any) -> dict[str, Any]:
    return _entries([value])[0] if is_dataclass(value) else dict(value)
