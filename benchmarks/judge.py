"""GNPy as the judge of plans and routes. The tests use it too."""

from __future__ import annotations

import json
import logging
import random
import subprocess
import sys
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx

import rwa


def examples() -> Path:
    import gnpy

    return Path(gnpy.__file__).parent / "example-data"


def path_request(network: Path, services: Path, equipment: Path) -> list[dict[str, Any]]:
    """The responses of the real command."""
    command = [Path(sys.executable).with_name("gnpy-path-request"), network, services, "-e", equipment]
    subprocess.run([*command, "-o", "checked.json"], cwd=services.parent, check=True, capture_output=True)
    answer = json.loads(services.with_name("checked.json").read_text())
    return answer.get("gnpy-path-computation:responses", answer)["response"]


def carried(responses: list[dict[str, Any]]) -> list[tuple[tuple[str, ...], int, int]]:
    """The elements passed, N and M of each lightpath that is not blocked."""
    found = []
    for response in (each for each in responses if "no-path" not in each):
        hops = [entry["path-route-object"] for entry in response["path-properties"]["path-route-objects"]]
        passed = tuple(hop["num-unnum-hop"]["node-id"] for hop in hops if "num-unnum-hop" in hop)
        found += [
            (passed, slot["N"], slot["M"]) for slot in next(hop["label-hop"] for hop in hops if "label-hop" in hop)
        ]
    return found


def not_returned(plan: rwa.Plan, network: Path, equipment: Path, folder: Path) -> int:
    """How many of the plan's lightpaths GNPy blocks or changes."""
    rwa.write(plan, folder / "planned.json", format="gnpy")
    sections = {fibre.section for fibre in plan.instance.fibres}
    back = {
        (tuple(uid for uid in passed if uid in sections), (n, m))
        for passed, n, m in carried(path_request(network, folder / "planned.json", equipment))
    }
    return sum(_place(plan, path) not in back for path in plan.lightpaths)


def verdicts(plan: rwa.Plan, network: Path, equipment: Path, folder: Path) -> list[float | None]:
    """By lightpath: GNPy's margin in the worse direction, or None unless it is returned as given.

    These are the steps of gnpy-path-request, without a process of its own.
    """
    from gnpy.tools import cli_examples, json_io, worker_utils

    logging.getLogger("gnpy").setLevel(logging.CRITICAL)
    if not plan.lightpaths:
        return []
    rwa.write(plan, planned := folder / "planned.json", format="gnpy")
    library, loaded = cli_examples.load_common_data(equipment, None, None, network, None, None)
    designed = worker_utils.designed_network(library, loaded)[0]
    asked = json_io.load_requests(planned, library, bidir=False, network=designed, network_filename=network)
    _, there, back, requests, *_ = worker_utils.planning(designed, library, asked)
    sections, found = {fibre.section for fibre in plan.instance.fibres}, {}
    for request, *ways in zip(requests, there, back, strict=True):
        if not request.blocking_reason:
            route = tuple(element.uid for element in ways[0] if element.uid in sections)
            margin = min(float(min(way[-1].remaining_margin)) for way in ways)
            found |= {(route, slot): margin for slot in zip(request.N, request.M, strict=True)}
    return [found.get(_place(plan, path)) for path in plan.lightpaths]


def _place(plan: rwa.Plan, path: rwa.Lightpath) -> tuple[tuple[str, ...], tuple[int, int]]:
    instance = plan.instance
    return tuple(instance.fibres[at].section for at in path.fibres), instance.grid.n_and_m(path.wavelength, path.slots)


def margins(instance: rwa.Instance, network: Path, equipment: Path, count: int) -> list[tuple[bool, float]]:
    """For random routes and modes: whether rwa carries it in one piece, and GNPy's margin in the worse direction."""
    from gnpy.tools import json_io, worker_utils
    from gnpy.topology import request, spectrum_assignment

    logging.getLogger("gnpy").setLevel(logging.CRITICAL)
    library = json_io.load_equipments_and_configs(equipment, [], [])
    designed = worker_utils.designed_network(library, json_io.load_network(network, library))[0]
    lines = spectrum_assignment.build_oms_list(designed, library)
    between = {(line.el_list[0].uid, line.el_list[-1].uid): line.el_list for line in lines}
    by_uid, own = {element.uid: element for element in designed}, {n.id: n.transceiver for n in instance.nodes}
    graph, chance, found = nx.DiGraph(list(between)), random.Random(0), []

    def margin(route: list[str], mode: rwa.Mode) -> float:
        wanted = {"trx_type": mode.transceiver, "trx_mode": mode.trx_mode, "spacing": mode.slots * 12.5e9}
        asked = {"request-id": "0", "source": "", "destination": "", "bidirectional": False}
        asked["path-constraints"] = {"te-bandwidth": {**wanted, "path_bandwidth": 1e9}}
        inner = [element for hop in nx.utils.pairwise(route) for element in between[hop][1:]]
        path = [by_uid[own[route[0]]], by_uid[route[0]], *inner, by_uid[own[route[-1]]]]
        path = deepcopy(path, {id(line): line for line in lines})
        request.propagate(path, json_io.requests_from_json({"path-request": [asked]}, library)[0], library)
        return float(min(path[-1].remaining_margin))

    for _ in range(count):
        nx.set_edge_attributes(graph, {edge: chance.random() for edge in graph.edges}, "weight")
        route, mode = nx.shortest_path(graph, *chance.sample(sorted(graph), 2), "weight"), chance.choice(instance.modes)
        demand = rwa.Demand(route[0], route[-1], gbps=mode.gbps, modes=[mode.name], route=route)
        alone = rwa.Instance(
            [node.id for node in instance.nodes],
            instance.fibres,
            [demand],
            mode.slots,
            True,
            "",
            [replace(mode, band_thz=None)],
        )
        found.append((not rwa.solve(alone, threads=1).blocked, min(margin(route, mode), margin(route[::-1], mode))))
    return found
