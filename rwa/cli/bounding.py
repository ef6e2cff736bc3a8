"""rwa bound and rwa compare."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

import rwa
from rwa.cli import common, terminal
from rwa.cli import options as o

_FIELDS = ("formulation", "lp_bound", "converged", "columns", "iterations", "seconds")


def bound(
    context: typer.Context,
    network: o.Network,
    wavelengths: o.Wavelengths = None,
    objective: o.Objective = None,
    time_limit: o.TimeLimit = 60,
    seed: o.Seed = 0,
    traffic: o.Traffic = None,
    line_rate: o.LineRate = None,
    links: o.Links = "auto",
    format: o.Format = None,
    formulation: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="For bound, max-irc by default; for compare, all.")
    ] = None,
    pricing: o.Pricing = "auto",
    solver: o.Solver = "auto",
    textbook: o.Textbook = False,
    threads: Annotated[int | None, typer.Option(min=1, help="Accepted as for solve; a bound uses one.")] = None,
    existing: o.Existing = None,
    duplex: o.Duplex = False,
    max_hops: o.MaxHops = None,
    max_km: o.MaxKm = None,
    json: o.Json = False,
    quiet: o.Quiet = False,
    verbose: o.Verbose = False,
) -> None:
    """Both commands: they take the same options, and differ in how many formulations they ask."""
    terminal.configure(quiet, verbose)
    comparing = context.info_name == "compare"
    if not comparing and len(formulation or ()) > 1:
        raise rwa.InputError("rwa bound takes one --formulation; rwa compare takes several")
    bounds = rwa.compare(
        common.read(network, traffic, line_rate, links, format, seed), wavelengths,
        formulations=formulation or (None if comparing else ["max-irc"]), objective=objective, pricing=pricing,
        solver=solver, textbook=textbook, time_limit=time_limit, seed=seed, existing=common.read_plan(existing),
        duplex=duplex, max_hops=max_hops, max_km=max_km,
    )  # fmt: skip
    if json:
        terminal.document(list(map(_document, bounds)) if comparing else _document(bounds[0]))
    else:
        _show(bounds)


def _document(found: "rwa.Bound") -> dict[str, Any]:
    return {name: getattr(found, name) for name in _FIELDS}


def _show(bounds: Sequence["rwa.Bound"]) -> None:
    terminal.table(
        ("formulation", ">LP bound", "converged", ">columns", ">iterations", ">seconds"),
        [
            (
                b.formulation,
                f"{b.lp_bound:.4f}",
                "yes" if b.converged else "no",
                b.columns,
                b.iterations,
                f"{b.seconds:.2f}",
            )
            for b in bounds
        ],
    )
