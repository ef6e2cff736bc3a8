"""rwa bound and rwa compare."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

import rwa
from rwa.cli import common, terminal
from rwa.cli import options as o
from rwa.cli.groups import MethodOptions, Planning, Reading, Talk, expanded


@expanded
def bound(
    *,
    context: typer.Context,
    network: o.Network,
    wavelengths: o.Wavelengths = None,
    objective: o.Objective = None,
    time_limit: o.TimeLimit = 60,
    seed: o.Seed = 0,
    reading: Reading,
    formulation: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="For bound, a fitting one by default; for compare, all.")
    ] = None,
    method: MethodOptions,
    threads: Annotated[int | None, typer.Option(min=1, help="Accepted as for solve; a bound uses one.")] = None,
    planning: Planning,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            help=".svg for the convergence, .csv for the log, or .json.",
            readable=False,
        ),
    ] = None,
    force: o.Force = False,
    json: o.Json = False,
    talk: Talk,
) -> None:
    """Both commands: they take the same options, and differ in how many formulations they ask."""
    from rwa.files.writing import BOUND_KINDS
    from rwa.report.convergence import bound_document

    terminal.configure(talk.quiet, talk.verbose)
    comparing = context.info_name == "compare"
    if not comparing and len(formulation or ()) > 1:
        raise rwa.InputError("rwa bound takes one --formulation; rwa compare takes several")
    common.check_outputs(outputs or (), [network, *reading.files, planning.existing], force, BOUND_KINDS)
    bounds = rwa.compare(
        common.for_planning(network, reading, seed, planning),
        wavelengths,
        formulations=formulation or (None if comparing else ["auto"]),
        objective=objective,
        time_limit=time_limit,
        seed=seed,
        **vars(method) | common.keywords(planning, reading),
    )
    failure = common.write_all(bounds if comparing else bounds[0], outputs or (), force)
    if json:
        terminal.document(list(map(bound_document, bounds)) if comparing else bound_document(bounds[0]))
    else:
        _show(bounds)
    if failure:
        raise failure


def _show(bounds: Sequence["rwa.Bound"]) -> None:
    terminal.table(
        ("formulation", ">LP bound", "converged", ">columns", ">iterations", ">seconds"),
        [
            (
                b.formulation,
                f"{b.lp_bound:.4f}",
                "yes" if b.converged else f"no; this is from {b.borrowed_from}" if b.borrowed_from else "no",
                b.columns,
                b.iterations,
                f"{b.seconds:.2f}",
            )
            for b in bounds
        ],
    )
