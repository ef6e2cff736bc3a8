"""`rwa info`: what was read, laid out for a planner to check."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

import rwa
from rwa.cli import common, terminal
from rwa.cli import options as o
from rwa.cli.groups import Reading, Talk, expanded

_SHOWN = 40
Facts = dict[str, Any]
"""A JSON object."""


@expanded
def info(
    *,
    network: o.Network,
    reading: Reading,
    existing: o.Checked = None,
    duplex: o.Duplex = None,
    seed: o.Seed = 0,
    json: o.Json = False,
    talk: Talk,
) -> None:
    """What was read, and what was assumed."""
    from rwa.files.origin import origin_of

    terminal.configure(talk.quiet or not json, talk.verbose)
    instance = common.read(network, reading, seed, existing, duplex)
    origin = origin_of(instance)
    assert origin is not None
    lit, tables, notes = list[Facts](), list(origin.tables), list(instance.notes)
    for given in (common.existing(existing, reading), *instance.lit):
        its_lightpaths, its_tables, its_notes = _in_service(instance, origin.aliases, given)
        lit, tables, notes = lit + its_lightpaths, tables + its_tables, notes + its_notes
    counts = _counts(instance, origin.format)
    details = _details(instance) | ({"existing": lit} if existing or lit else {})
    if json:
        terminal.document({**counts, **details, "tables": tables, "notes": notes})
        return
    for name, value in counts.items():
        shown = "not given" if value is None else ("yes" if value else "no") if isinstance(value, bool) else value
        _say(name.replace("_", " "), shown)
    for label, lines in _in_words(details):
        for line in lines if talk.verbose else lines[:_SHOWN]:
            _say(label, line)
        if len(lines) > _SHOWN and not talk.verbose:
            _say(label, f"and {len(lines) - _SHOWN:,} more (see --verbose)")
    for table in tables:
        _say(table["role"], (f"sheet {table['sheet']!r} of " if table["sheet"] else "") + table["file"])
        for header, role in table["columns"].items():
            _say(f"  {role or 'not used'}", f"column {header!r}")
    for note in [*notes, *["there are no demands; give some with --traffic"] * (not instance.demands)]:
        _say("note", note)


def _say(label: str, text: object) -> None:
    terminal.say(f"{label:<20}{text}")


def _counts(instance: rwa.Instance, format: str) -> Facts:
    return {
        "name": instance.name,
        "format": format,
        "nodes": len(instance.nodes),
        "fibres": len(instance.fibres),
        "fibres_with_length": sum(fibre.length_km is not None for fibre in instance.fibres),
        "total_km": round(math.fsum(fibre.length_km or 0 for fibre in instance.fibres), 3),
        "pairs": instance.pairs,
        "requests": instance.requests,
        "wavelengths": instance.wavelengths,
        "duplex": instance.duplex,
        "modes": len(instance.modes),
        "protected": sum(demand.count for demand in instance.demands if demand.protection),
        "services": len({demand.service for demand in instance.demands if demand.service}),
    }


def _details(instance: rwa.Instance) -> Facts:
    from rwa.model.cables import cable_name, cables_of, risk_groups
    from rwa.model.parts import label_of, rules_of

    protection, fibres = Counter[str](), instance.fibres
    for demand in instance.demands:
        protection[demand.protection or "none"] += demand.count
    cables = dict.fromkeys(cables_of(fibres))
    spare = Counter((cable_name(fibres, at), fibres[at].cost) for at in cables if fibres[at].cost is not None)
    closed = [
        {"source": fibre.source, "target": fibre.target, **_spectrum(instance, run[0], len(run))}
        for at, (fibre, cable) in enumerate(zip(fibres, cables_of(fibres), strict=True))
        if at == cable or fibre.unavailable != fibres[cable].unavailable
        for run in _runs(fibre.unavailable)
    ]
    return {
        "requests_by_protection": dict(protection),
        "mode_list": [
            {key: getattr(mode, key) for key in ("name", "gbps", "slots", "reach_km")}
            | ({} if mode.cost is None else {"cost": mode.cost})
            for mode in instance.modes
        ],
        "currency": instance.currency,
        "spare_pairs": [{"span": span, "count": count, "cost": cost} for (span, cost), count in spare.items()],
        "risks": {
            risk: [cable_name(fibres, at) for at in sorted(cables)] for risk, cables in risk_groups(fibres).items()
        },
        "regenerator_sites": [node.id for node in instance.nodes if node.regenerates],
        "unavailable": closed,
        "rules": [
            {"service": label_of(demand), "rules": list(said.values())}
            for demand in dict.fromkeys(instance.demands)
            if not demand.is_plain and (said := rules_of(demand).in_words())
        ],
    }


def _runs(slots: tuple[int, ...]) -> Iterator[list[int]]:
    return ([slot for _, slot in run] for _, run in groupby(enumerate(slots), lambda entry: entry[1] - entry[0]))


def _spectrum(instance: rwa.Instance, first: int, slots: int) -> Facts:
    if (grid := instance.grid) is None:
        return {"wavelength": first, "slots": slots}
    place = {"centre_thz": grid.centre_thz(first, slots), "width_ghz": slots * grid.slot_ghz}
    return {"wavelength": first, "slots": slots, **place, "itu_name": grid.channel(first, slots)}


def _in_service(
    instance: rwa.Instance, aliases: Mapping[str, str], given: object
) -> tuple[list[Facts], list[Facts], list[str]]:
    """The lightpaths, the table that they came from, and the notes on both."""
    from rwa.files.lightpaths import LightpathList

    tables, notes = list[Facts](), list[str]()
    if isinstance(given, LightpathList):
        tables, notes = list(given.tables), list(given.notes)
        given = given.laid_on(instance, aliases, notes.append)
    if not isinstance(given, rwa.Plan):
        return [], [], []
    lit = [
        {"nodes": list(path.nodes), **_spectrum(given.instance, path.wavelength, path.slots), "mode": path.mode}
        | ({"services": list(path.services)} if path.services else {})
        for path in given.lightpaths
    ]
    return lit, tables, notes


def _in_words(details: Facts) -> Iterator[tuple[str, list[str]]]:
    from rwa.objectives.wording import amount

    kinds = {kind: count for kind, count in details["requests_by_protection"].items() if kind != "none"}
    yield "protection", [f"{kind}: {count:,} of the requests" for kind, count in kinds.items()]
    yield "mode", list(map(_mode_in_words, details["mode_list"]))
    yield "spare pairs", [f"{e['span']}: {e['count']} at {amount(e['cost'])} each" for e in details["spare_pairs"]]
    yield "currency", list(filter(None, [details["currency"]]))
    yield "risk", [f"{risk}: {', '.join(cables)}" for risk, cables in details["risks"].items()]
    yield "rule", [f"{entry['service']}: {'; '.join(entry['rules'])}" for entry in details["rules"]]
    yield "regenerates", [", ".join(details["regenerator_sites"])] * bool(details["regenerator_sites"])
    yield "unavailable", [f"{c['source']} - {c['target']}: {_spectrum_in_words(c)}" for c in details["unavailable"]]
    yield (
        "in service",
        [
            "".join(f"{name}, " for name in path.get("services", ()))
            + f"{' > '.join(path['nodes'])}: {_spectrum_in_words(path)}"
            + f", {path['mode']}" * bool(path["mode"])
            for path in details.get("existing", ())
        ],
    )


def _mode_in_words(mode: Facts) -> str:
    from rwa.objectives.wording import amount, counted

    reach = f"reach {mode['reach_km']:,g} km" if mode["reach_km"] else "no limit in km"
    price = f", price {amount(mode['cost'])}" if "cost" in mode else ""
    return f"{mode['name']}: {mode['gbps']:g} Gbit/s in {counted(mode['slots'], 'slot')}, {reach}{price}"


def _spectrum_in_words(block: Facts) -> str:
    first, slots = block["wavelength"], block["slots"]
    numbers = f"slot {first}" if slots == 1 else f"slots {first}-{first + slots - 1}"
    if "centre_thz" not in block:
        return numbers
    name = f" ({block['itu_name']})" * bool(block["itu_name"])
    return f"{numbers}, {block['width_ghz']:g} GHz at {block['centre_thz']:.10g} THz{name}"
