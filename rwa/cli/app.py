"""The commands that only read, check and write, and the list of all."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import rwa
from rwa.cli import bounding, common, comparing, exits, failing, information, solving, sweeping, terminal
from rwa.cli import options as o
from rwa.cli.groups import Reading, Talk, expanded

_FAULTS_SHOWN = 20

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"rwa {rwa.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Routing and wavelength assignment for optical networks, with proven bounds."""


app.command()(solving.solve)


@app.command()
@expanded
def verify(
    *,
    plan_file: o.PlanFile,
    failures: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also check this JSON file from rwa failures --restore.", readable=False),
    ] = None,
    time_limit: o.CheckingTime = 30,
    json: o.Json = False,
    talk: Talk,
) -> None:
    """Check a plan and its bound's certificate, with no solver."""
    from rwa.report import words

    terminal.configure(talk.quiet, talk.verbose)
    plan = rwa.read_plan(plan_file)
    verdict = rwa.verify(plan, time_limit=time_limit, failures=failures if json else None)
    if json:
        terminal.document({"ok": verdict.ok, **asdict(verdict)})
    elif verdict:
        figures = f"{len(plan.lightpaths):,} lightpaths, {plan.objective} {plan.value}"
        terminal.say(f"{plan_file} is valid: {figures}, {words.standing(plan, verdict)}.", "bold")
        terminal.say(f"{words.proof(plan, verdict)}.")
        terminal.say(f"The plan is {words.direction(plan)}.")
        for sentence in words.breaches(plan):
            terminal.say(f"{sentence}.", "yellow")
        if not verdict.unchecked:
            terminal.say(f"The certificate proves the bound {verdict.certified_bound}.")
        if failures:
            verdict = _verify_restored(plan, failures, time_limit, talk.verbose)
    else:
        _say_faults(plan_file, verdict, talk.verbose)
    if not verdict:
        raise typer.Exit(exits.FAULT)


def _verify_restored(plan: "rwa.Plan", failures: Path, time_limit: float, verbose: bool) -> "rwa.Verdict":
    from rwa.files.restorations import verdict_on_restored

    if not (verdict := verdict_on_restored(plan, failures, time_limit)):
        _say_faults(failures, verdict, verbose)
    else:
        terminal.say(
            f"The detours in {failures} are valid{f', but {verdict.assumes}' * bool(verdict.assumes)}.", "bold"
        )
        terminal.say(
            f"Not checked: {verdict.unchecked}." if verdict.unchecked else "Certificates prove all its bounds."
        )
    return verdict


def _say_faults(file: Path, verdict: "rwa.Verdict", verbose: bool) -> None:
    terminal.say(f"{file} is not valid:", "bold red")
    shown = verdict.faults if verbose else verdict.faults[:_FAULTS_SHOWN]
    for fault in shown:
        terminal.say(f"  {fault}")
    if len(shown) < len(verdict.faults):
        terminal.say(f"  and {len(verdict.faults) - len(shown):,} more (see --verbose)")


app.command("bound", help="One formulation's LP bound.")(bounding.bound)
app.command("compare", help="The formulations' LP bounds side by side.")(bounding.bound)


app.command()(information.info)


@app.command()
@expanded
def convert(
    *,
    network: o.Network,
    out: Annotated[Path, typer.Argument(help="Its extension names the format.", readable=False)],
    to: Annotated[str | None, typer.Option(metavar="NAME", help="The format to write, whatever the extension.")] = None,
    reading: Reading,
    duplex: o.Duplex = None,
    existing: Annotated[str | None, typer.Option(metavar="none", help="Leave out what the file lists as lit.")] = None,
    seed: o.Seed = 0,
    force: o.Force = False,
    talk: Talk,
) -> None:
    """Convert a network and its traffic to another format, and say what is lost."""
    terminal.configure(talk.quiet, talk.verbose)
    if existing not in (None, "none"):
        raise rwa.InputError("convert takes only none as --existing")
    instance = common.read(network, reading, seed, existing, duplex)
    for note in [*rwa.write(instance, out, format=to, force=force), f"wrote {out}"]:
        terminal.note(note)


@app.command()
@expanded
def report(
    *,
    plan_file: o.PlanFile,
    outputs: Annotated[
        list[Path],
        typer.Option(
            "-o", "--output", metavar="FILE", help=".html, .svg, .csv or .xlsx; may be repeated.", readable=False
        ),
    ],
    to: Annotated[
        str | None, typer.Option("--to", metavar="FORMAT", help="gnpy: a services file for gnpy-path-request.")
    ] = None,
    force: o.Force = False,
    talk: Talk,
) -> None:
    """A plan as a page (.html), a map (.svg), a list of lightpaths (.csv) or a workbook (.xlsx)."""
    from rwa.verification import verdict_on

    terminal.configure(talk.quiet, talk.verbose)
    common.check_outputs(outputs, [plan_file], force)
    plan = rwa.read_plan(plan_file)
    if not (verdict := verdict_on(plan)):
        raise rwa.InputError(f"{plan_file}: the plan is not valid, so it is not reported: {verdict.faults[0]}")
    if failure := common.write_all(plan, outputs, force, to):
        raise failure


app.command()(failing.failures)
app.command()(comparing.diff)
app.command()(sweeping.sweep)


@app.command()
def plugins(json: o.Json = False) -> None:
    """Everything registered, with the distribution that it comes from."""
    terminal.configure()
    found = rwa.plugins()
    if json:
        terminal.document([asdict(plugin) for plugin in found])
        return
    rows = [
        (p.group, p.name, f"{p.distribution} {p.version}", f"BROKEN: {p.error}" if p.error else p.summary)
        for p in found
    ]
    terminal.table(("group", "name", "distribution", "about"), rows)
