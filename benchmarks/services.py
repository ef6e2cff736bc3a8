"""Named services with route rules."""

from __future__ import annotations

import csv
import math
import random
import tempfile
from collections import defaultdict
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

import networkx as nx

import rwa
from harness import Bench, Target, Targets, solve

AT_ONCE = {"threads": 1, "solver": "highs", "shorten": False}
SCARCE = 0.6
"""The share of the slots needed."""
_IMPOSSIBLE = ("no-mode", "unprotectable", "rules", "diversity")
_RULES = ("avoid_sites", "avoid_cables", "avoid_risks", "via", "route", "max_ms", *["diversity"] * 3)
Ducts = dict[frozenset[str], list[str]]
"""By a cable's two ends."""


def as_services(instance: rwa.Instance) -> rwa.Instance:
    """Each request gets a name, and every third a rule. Those of a diversity group start at one site."""
    draw, graph = random.Random(0), nx.Graph(instance.to_networkx())
    ducts = _ducts(graph)
    requests = [demand for demand in instance.demands for _ in range(demand.count)]
    services = [replace(demand, count=1, service=f"S{number:04}") for number, demand in enumerate(requests, 1)]
    rules = {at: draw.choice(_RULES) for at in draw.sample(range(len(services)), len(services) // 3)}
    filling: dict[str, list[str]] = {}
    for at, rule in rules.items():
        service = services[at]
        if rule != "diversity":
            services[at] = _with_rule(service, rule, graph, ducts, draw)
            continue
        if not filling.get(service.source):
            filling[service.source] = [f"G{at}"] * draw.choice([2, 2, 3])
        group = filling[service.source].pop()
        level = "node" if int(group[1:]) % 3 == 0 else None
        services[at] = replace(service, protection=None, diversity=group, diversity_level=level)
    fibres = [replace(fibre, risks=ducts.get(frozenset((fibre.source, fibre.target)), ())) for fibre in instance.fibres]
    return replace(instance, fibres=fibres, demands=services)


def _ducts(graph: nx.Graph) -> Ducts:
    """Two cables leave each site that has four or more in one duct."""
    ducts: Ducts = defaultdict(list)
    for site in (site for site in graph if len(graph[site]) >= 4):
        for other in sorted(graph[site])[:2]:
            ducts[frozenset((site, other))].append(f"duct at {site}")
    return dict(ducts)


def _with_rule(service: rwa.Demand, rule: str, graph: nx.Graph, ducts: Ducts, draw: random.Random) -> rwa.Demand:
    """One that bites: what it avoids lies on the shortest route, and what it passes lies beside that."""
    km, route = nx.single_source_dijkstra(graph, service.source, service.target, weight="length_km")
    if rule == "max_ms":
        return replace(
            service, max_ms=round(0.0049 * km * draw.uniform(1.05, 1.4) * (2 if service.protection else 1), 3)
        )
    if rule == "via":
        beside = sorted({other for site in route for other in graph[site]} - set(route))
        return replace(service, protection=None, via=[draw.choice(beside)])
    if rule == "route":
        routes = nx.shortest_simple_paths(graph, service.source, service.target, weight="length_km")
        return replace(service, protection=None, route=list(islice(routes, 2))[-1])
    if rule == "avoid_risks" and (crossed := [d for hop in pairwise(route) for d in ducts.get(frozenset(hop), ())]):
        return replace(service, avoid_risks=[draw.choice(crossed)])
    if rule == "avoid_sites" and len(route) > 2:
        return replace(service, avoid_sites=[draw.choice(route[1:-1])])
    return replace(service, avoid_cables=[draw.choice(list(pairwise(route)))])


def with_named_rivals(instance: rwa.Instance) -> rwa.Instance:
    """Every other group is stated by `diverse_from` instead, which asks the same."""
    groups = list(dict.fromkeys(demand.diversity for demand in instance.demands if demand.diversity))
    members = {group: [d.service for d in instance.demands if d.diversity == group] for group in groups[::2]}

    def restated(demand: rwa.Demand) -> rwa.Demand:
        rivals = [name for name in members.get(demand.diversity, ()) if name != demand.service]
        return replace(demand, diversity=None, diverse_from=rivals) if rivals else demand

    return replace(instance, demands=list(map(restated, instance.demands)))


def servable(instance: rwa.Instance) -> rwa.Instance:
    """Without the demands that nothing can serve, or that their rivals leave no route."""
    plan = rwa.solve(instance, 4000, gap=0.99, **AT_ONCE)
    impossible = {entry.demand for entry in plan.blocked if entry.cause in _IMPOSSIBLE}
    return replace(instance, demands=[d for at, d in enumerate(plan.instance.demands) if at not in impossible])


def rules(bench: Bench) -> Targets:
    def row(case: dict[str, str]) -> dict[str, Any]:
        solved = solve(bench.find(f"operator/{case['instance']}.json"))
        is_right = (solved.plan.value, solved.plan.status) == (int(case["optimum"]), "optimal")
        return {"instance": case["instance"], **solved.row(), "proof": solved.plan.proof, "right": is_right}

    done = bench.record("rules", map(row, csv.DictReader(bench.find("operator/rules.csv").read_text().splitlines())))
    yield Target("cases not proven at their optimum", sum(not row["right"] for row in done), 0)
    yield Target("the slowest (s)", max(row["seconds"] for row in done), 10)


def many_services(bench: Bench) -> Targets:
    """germany50 with 1,500 services, on both grids, with enough spectrum and with too little."""
    base = rwa.read(bench.find("flex/germany50-academic-1500.json"))

    def row(grid: str, duplex: bool, scarce: bool) -> dict[str, Any]:
        fixed = replace(base, modes=(), demands=[replace(demand, gbps=None) for demand in base.demands])
        instance = as_services(replace(base if grid == "flex" else fixed, duplex=duplex))
        enough = servable(instance)
        slots = round(SCARCE * rwa.solve(enough, gap=0.15, **AT_ONCE).bound) if scarce else None
        with tempfile.TemporaryDirectory() as folder:
            rwa.write(replace(instance if scarce else enough, wavelengths=slots), path := Path(folder, "instance.json"))
            solved = solve(path)
        plan, start_up = solved.plan, solved.seconds - solved.plan.seconds
        first = next((moment.seconds for moment in plan.history if moment.value is not None), math.inf)
        case = {"grid": grid, "duplex": duplex, "slots": slots, "services": plan.instance.requests}
        return {**case, **solved.row(), "gap": round(100 * plan.gap, 2), "first_plan": round(start_up + first, 2)}

    cases = [(grid, duplex, scarce) for grid, duplex in (("fixed", True), ("flex", False)) for scarce in (False, True)]
    done = bench.record("many-services", (row(*case) for case in cases))
    yield Target(
        "the slowest first plan, with all of the process's start and end (s)", max(r["first_plan"] for r in done), 3
    )
    yield Target("the largest gap (%)", max(row["gap"] for row in done), 1)
