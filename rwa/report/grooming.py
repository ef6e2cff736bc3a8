"""How full a groomed plan's lightpaths are."""

from __future__ import annotations

from typing import NamedTuple

from rwa.model.grooming import capacity_of, load_of
from rwa.model.plan import Lightpath, Plan
from rwa.model.requests import requests_in
from rwa.objectives.wording import counted


class Fill(NamedTuple):
    carried_gbps: float | None
    capacity_gbps: float | None
    percent_full: int | None

    def __str__(self) -> str:
        return f"{self.carried_gbps or 0:g} of {self.capacity_gbps:g}" if self.capacity_gbps else ""


def has_clients(plan: Plan) -> bool:
    return any(path.clients for path in plan.lightpaths)


def fill_of(plan: Plan, path: Lightpath) -> Fill:
    load, capacity = load_of(plan.instance, path), capacity_of(plan.instance, path)
    return Fill(load, capacity, round(100 * load / capacity) if load and capacity else None)


def in_words(plan: Plan) -> list[str]:
    groomed = [path for path in plan.lightpaths if path.clients]
    if not groomed:
        return []
    requests = [groomed[routes[0][0]] for routes in requests_in(groomed)]
    fills, clients = [fill_of(plan, path) for path in groomed], [client for path in requests for client in path.clients]
    full = sum(fill.carried_gbps or 0 for fill in fills) / (sum(fill.capacity_gbps or 0 for fill in fills) or 1)
    said = f"Groomed {counted(len(clients), 'service')} onto {counted(len(groomed), 'lightpath')}, {full:.0%} full"
    joined = sum(client.added for path in requests if not all(c.added for c in path.clients) for client in path.clients)
    return [said + f"; {joined:,} found room in lightpaths that are lit" * bool(joined)]
