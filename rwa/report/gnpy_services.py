"""A plan as a GNPy services file, for `gnpy-path-request` to judge."""

from __future__ import annotations

from collections import Counter
from typing import Any

from rwa.base.errors import InputError
from rwa.model.plan import Lightpath, Plan
from rwa.model.requests import demand_of, services_of, transceivers_of


def services(plan: Plan) -> dict[str, Any]:
    """One request for each lightpath, with its route, mode and slot fixed."""
    instance = plan.instance
    if instance.grid is None or not all(fibre.section for fibre in instance.fibres):
        raise InputError("only a plan made with --equipment can be written for GNPy")
    return {"path-request": [_request(plan, *named) for named in zip(_ids(plan), plan.lightpaths, strict=True)]}


def _ids(plan: Plan) -> list[str]:
    """A service's own id, or those of a groomed request joined by +, with a number where there are several."""
    stated = [_service(plan, path) for path in plan.lightpaths]
    uses, taken, ids = Counter(stated), set(stated), []
    numbers: Counter[str | None] = Counter()
    for service in stated:
        name = service if uses[service] == 1 else None
        while name is None or (name != service and name in taken):
            numbers[service] += 1
            name = f"{service or 'lightpath'}/{numbers[service]}"
        ids.append(name)
    return ids


def _service(plan: Plan, path: Lightpath) -> str | None:
    if len(path.services) > 1:
        return "+".join(path.services)
    if path.role == "backup" and (demand := demand_of(plan, path)) and demand.backup_service:
        return demand.backup_service
    return next(iter(services_of(plan, path)), None)


def _request(plan: Plan, name: str, path: Lightpath) -> dict[str, Any]:
    instance = plan.instance
    mode = next((mode for mode in instance.modes if mode.name == path.mode and mode.transceiver), None)
    slot = instance.grid and instance.grid.n_and_m(path.wavelength, path.slots)
    if mode is None or not slot:
        raise InputError(f"the lightpath from {path.source} to {path.target} has no mode that GNPy knows")
    source, target = transceivers_of(instance, path)
    if not (source and target):
        lacking = path.target if source else path.source
        raise InputError(f"a lightpath ends at {lacking!r}, which has no transceiver in GNPy's network")
    wanted = {
        "technology": "flexi-grid",
        "trx_type": mode.transceiver,
        "trx_mode": mode.trx_mode,
        "effective-freq-slot": [{"N": slot[0], "M": slot[1]}],
        "spacing": mode.slots * 12.5e9,
        # The capacity, not the rate asked for: GNPy merges equal requests, and counts carriers from their sum.
        "path_bandwidth": path.slots // mode.slots * mode.gbps * 1e9,
    }
    hops = [
        {
            "index": at,
            "explicit-route-usage": "route-include-ero",
            "num-unnum-hop": {"node-id": instance.fibres[fibre].section, "link-tp-id": "unused", "hop-type": "STRICT"},
        }
        for at, fibre in enumerate(path.fibres)
    ]
    return {
        "request-id": name,
        "source": source,
        "destination": target,
        "src-tp-id": source,
        "dst-tp-id": target,
        "bidirectional": True,
        "path-constraints": {"te-bandwidth": wanted},
        "explicit-route-objects": {"route-object-include-exclude": hops},
    }
