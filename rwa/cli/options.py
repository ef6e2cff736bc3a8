"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


def _reading(*names: str, **details: Any) -> Any:
    return Option(*names, rich_help_panel="Reading", **details)


def _method(*names: str, **details: Any) -> Any:
    return Option(*names, rich_help_panel="Method", **details)


def _planning(*names: str, **details: Any) -> Any:
    return Option(*names, rich_help_panel="Planning constraints", **details)


def _spectrum(*names: str, **details: Any) -> Any:
    return Option(*names, rich_help_panel="Modes, grid and signal quality", **details)


def _output(*names: str, **details: Any) -> Any:
    return Option(*names, rich_help_panel="Output", **details)


Network = Annotated[
    str, Argument(help="A network file in any installed format, or topohub:sndlib/germany50 and the like.")
]
PlanFile = Annotated[Path, Argument(metavar="PLAN", help="A plan from rwa solve -o plan.json.", readable=False)]

Traffic = Annotated[
    str | None, _reading(metavar="FILE|RECIPE", help="Demands from another file, or all-pairs, random:N or gravity:N.")
]
LineRate = Annotated[
    str | None, _reading(metavar="RATE", help="Traffic per lightpath: such as 100G, or a number in the file's unit.")
]
Sheet = Annotated[
    list[str] | None,
    _reading(metavar="ROLE=NAME", help="The sheet with the sites, links or demands, or none; may be repeated."),
]
Column = Annotated[
    list[str] | None,
    _reading(metavar="ROLE=HEADER", help="What a column holds, such as length=Weight or ignore=Year; may be repeated."),
]
Links = Annotated[
    str, _reading(metavar="auto|bidirectional|directed", help="Whether a link is one fibre or one each way.")
]
RouteFactor = Annotated[
    float | None,
    _reading(metavar="FACTOR", help="A link with no length of its own is so much longer than the straight line."),
]
Format = Annotated[str | None, _reading(metavar="NAME", help="The network's format, if its content should not decide.")]
Seed = Annotated[int, Option(help="Seeds generated traffic and the search.")]

Wavelengths = Annotated[
    int | None, Option("-W", "--wavelengths", help="Wavelengths per fibre; on the flexible grid, slots.")
]
Objective = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="max-accepted (default with -W), min-wavelengths (default without), min-congestion, "
        "min-load, min-length or min-cost.",
    ),
]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="Stop then with the best so far.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
CheckingTime = Annotated[float, Option(metavar="SECONDS", help="For hard searches; what is left is called unchecked.")]

Formulation = Annotated[
    str, _method(metavar="NAME", help="auto, max-irc, irc, max-is, max-is-prime, compact, slot-milp, or a plugin's.")
]
Pricing = Annotated[str, _method(metavar="NAME", help="auto, or one of the pricing strategies in rwa plugins.")]
Solver = Annotated[str, _method(metavar="auto|gurobi|highs", help="The LP back end.")]
Textbook = Annotated[
    bool, _method("--textbook", help="The formulation alone: no search, and no stop on the flow bound.")
]
Gap = Annotated[float, _method(metavar="SHARE", help="Stop at this relative gap, such as 0.01.")]
WorkLimit = Annotated[
    float | None,
    _method(metavar="WORK", help="Stop after this much work, about as many seconds, and not by the clock; it repeats."),
]
Shorten = Annotated[bool, _method(help="Among plans of equal value, seek short routes.")]
Threads = Annotated[int | None, _method(help="By default the cores, up to 4; in a sweep, 1 for each point.")]

Existing = Annotated[
    str | None,
    _planning(
        metavar="PLAN|LIST|none",
        help="Keep these lightpaths too, and plan around them; none plans as if the network's file listed none.",
    ),
]
UnnamedLit = Annotated[
    str | None,
    _planning(metavar="listed|others", help="Whether lit lightpaths with no name carry the listed traffic, or others."),
]
Checked = Annotated[
    str | None, _planning("--existing", metavar="PLAN|LIST|none", help="Also show these lightpaths, or none.")
]
Duplex = Annotated[
    bool | None,
    _planning(
        "--duplex/--no-duplex",
        help="Both directions on one route and wavelength, or one way. By default the file says, and a table's named "
        "services run both ways.",
        show_default=False,
    ),
]
MaxHops = Annotated[int | None, _planning(help="The most fibres on any route.")]
MaxKm = Annotated[float | None, _planning(metavar="KM", help="The greatest length of any route.")]
WeighByRate = Annotated[bool, _planning("--weigh-by-rate", help="Accept the most Gbit/s, not the most requests.")]
Groom = Annotated[bool, _planning("--groom", help="Let services between the same sites share a lightpath.")]
Protection = Annotated[
    str | None, _planning(metavar="link|node", help="A backup route for every demand that states none.")
]
Cut = Annotated[
    list[str] | None,
    _planning(
        metavar="A,B|NAME", help="Plan without this cable or risk group, and repair --existing; may be repeated."
    ),
]

Modes = Annotated[
    str | None, _spectrum(metavar="FILE", help="Transponder modes: name, Gbit/s, slots or GHz, and reach.")
]
Prices = Annotated[str | None, _spectrum(metavar="FILE", help="The price of one transponder, by the name of its mode.")]
GuardSlots = Annotated[int | None, _spectrum(help="Slots added to each lightpath that has a mode.")]
Gbps = Annotated[str | None, _spectrum(metavar="RATE", help="The rate of each request that states none.")]
Grid = Annotated[
    str | None,
    _spectrum(metavar="THZ:GHZ", help="The lower edge of slot 1 and the slot width; or itu-100, itu-50 or flex."),
]
Regenerate = Annotated[str | None, _spectrum(metavar="all|SITE,SITE", help="Where signals may be regenerated.")]
Equipment = Annotated[
    str | None,
    _spectrum(metavar="FILE", help="Modes, grid and signal quality from GNPy's equipment; implies --duplex."),
]
Transceiver = Annotated[str | None, _spectrum(metavar="NAME", help="GNPy's transceiver for services that name none.")]
SimParams = Annotated[str | None, _spectrum(metavar="FILE", help="GNPy's simulation parameters.")]
ExtraConfig = Annotated[list[str] | None, _spectrum(metavar="FILE...", help="Files that GNPy's equipment refers to.")]
ExtraEquipment = Annotated[list[str] | None, _spectrum(metavar="FILE...", help="More of GNPy's equipment.")]

Outputs = Annotated[
    list[Path] | None,
    _output(
        "-o", "--output", metavar="FILE", help=".json, .html, .svg, .csv or .xlsx; may be repeated.", readable=False
    ),
]
Force = Annotated[bool, _output("--force", help="Replace a workbook that rwa did not write.")]
Json = Annotated[bool, _output("--json", help="Print one JSON document and nothing else.")]
Quiet = Annotated[bool, _output("--quiet", "-q", help="No progress and no notes.")]
Verbose = Annotated[bool, _output("--verbose", "-v", help="Every step of progress.")]
