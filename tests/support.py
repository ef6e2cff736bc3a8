"""Small instances and helpers that many tests use."""

import json
import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import networkx as nx

from rwa import Demand, Fibre, Instance, Objective

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
SHARED = ROOT.parent / "shared" / "data"
FORMULATIONS = ["max-irc", "irc", "max-is", "max-is-prime", "compact"]
WITHOUT_PRICES = [objective for objective in Objective if objective != Objective.MIN_COST]
COMMAND = [sys.executable, "-m", "rwa"]


def network(fibres, demands=(), wavelengths=None, **settings):
    """Fibres are `Fibre`s or two letters; demands are `Demand`s or two letters and a count, like "ab3"."""
    fibres = [Fibre(*fibre) if isinstance(fibre, str) else fibre for fibre in fibres]
    demands = [Demand(d[0], d[1], int(d[2:] or 1)) if isinstance(d, str) else d for d in demands]
    nodes = sorted({end for record in [*fibres, *demands] for end in (record.source, record.target)})
    return Instance(nodes, fibres, demands, wavelengths, **settings)


def both_ways(*links):
    return [ends for link in links for ends in (link, link[::-1])]


def cables(*links):
    """Each is two letters, its km and perhaps a risk."""
    return [Fibre(*ends, km, risks=risks) for link, km, *risks in links for ends in (link, link[::-1])]


def edge_colouring(graph, wavelengths):
    """A request per edge that needs a fibre at each of its ends: wavelengths are then edge colours."""
    fibres = [Fibre(f"in{v}", f"out{v}") for v in graph] + [Fibre(f"out{min(e)}", f"in{max(e)}") for e in graph.edges]
    demands = [Demand(f"in{min(e)}", f"out{max(e)}", max_hops=3) for e in graph.edges]
    return network(fibres, demands, wavelengths)


def torus(side, wavelengths=None):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side, periodic=True))
    return Instance.from_networkx(graph, [(u, v) for u in graph for v in graph if u != v], wavelengths)


def shape(instance):
    """Fibres and request counts by node position."""
    position, counts = {node.id: at for at, node in enumerate(instance.nodes)}, Counter()
    for demand in instance.demands:
        counts[position[demand.source], position[demand.target]] += demand.count
    return [(position[fibre.source], position[fibre.target]) for fibre in instance.fibres], counts


def run(*arguments, env=None, code=0):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | (env or {}),
        timeout=300,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == code, done.stderr
    return done


def run_json(*arguments, **details):
    return json.loads(run(*arguments, "--json", **details).stdout)


def distribution(folder, name, entry_points, code=""):
    """A plugin distribution in a folder. Returns the environment in which it is installed."""
    info = folder / f"{name}-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(entry_points)
    (folder / f"{name}.py").write_text(code)
    return {"PYTHONPATH": str(folder)}
