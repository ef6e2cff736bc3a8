"""Sample files with risks, protection, channels and modes, against their recorded readings."""

import json
import re
from collections import Counter
from itertools import combinations

import pytest

import rwa
from rwa.model.cables import risk_groups
from tests.files.test_field_files import listed, total_km

NOTES = {"yed-arrows.graphml": "4 of 4 lines .* one-way.*--links"}
REFUSALS = {
    "reserved-count.csv": "'No. of reserved channels' .* not a count of them",
    "modes-reach-tbd.csv": "no reach would be used everywhere",
    "modes-reach-unit.csv": "'spans' in its header is not understood",
    "gnpy-unfit.json": "service '1'.*37.5 GHz",
    "gnpy-tail.json": "no ROADM in between, which is not supported; connect the transceiver to a ROADM directly$",
    "lemon.lgf": r"\(LGF\), which is not supported",
    "ofds.xlsx": "'spans/0/start'.*--column source=",
    "uncalculated-formula.xlsx": "no stored result",
}
OF_READING = ("traffic", "modes", "grid", "equipment", "protection")


def links_sharing_a_risk(instance):
    ends = [sorted((fibre.source, fibre.target)) for fibre in instance.fibres]
    pairs = {pair for cables in risk_groups(instance.fibres).values() for pair in combinations(sorted(cables), 2)}
    return sorted(sorted([ends[one], ends[other]]) for one, other in pairs)


def of_instance(instance):
    protection = Counter()
    for demand in instance.demands:
        protection[demand.protection or "none"] += demand.count
    return {
        "nodes": len(instance.nodes),
        "fibres": len(instance.fibres),
        "requests": instance.requests,
        "total_km": round(total_km(instance)),
        "unavailable_on_first_link": list(instance.fibres[0].unavailable),
        "mode_rows": [[mode.gbps, mode.slots, mode.reach_km] for mode in instance.modes],
        "links_sharing_a_risk": links_sharing_a_risk(instance),
        "requests_by_protection": protection,
        "regenerator_sites": [node.id for node in instance.nodes if node.regenerates],
        "demand_slots": sorted(demand.slots for demand in instance.demands for _ in range(demand.count)),
    }


def of_plan(plan, case):
    paths, fibres = plan.lightpaths, plan.instance.fibres
    if within := case.get("centre_thz_within"):
        assert {within[0] < plan.instance.grid.centre_thz(p.wavelength, p.slots) < within[1] for p in paths} == {True}
    cables = (failure.fibres for failure in rwa.failures(plan) if failure.kind == "cable")
    return {
        "existing_slots": sorted([path.wavelength, path.slots] for path in paths if path.existing),
        "accepted": plan.instance.requests - sum(entry.count for entry in plan.blocked),
        "routes": [list(path.nodes) for path in paths],
        "cables_km": sorted([fibres[at].length_km for at in cable] for cable in cables),
        "centre_thz_within": within,
    }


@pytest.mark.parametrize(
    "case", listed("typed-planning/expected.json", lambda text: json.loads(text)["cases"]), ids=lambda c: c["name"]
)
def test_typed_planning_files(data, monkeypatch, case):
    monkeypatch.chdir(data / "typed-planning")
    command, network, *flags = (word for word in case["args"] if word not in ("--json", "--duplex"))
    options = {flag.lstrip("-"): value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
    if "equipment" in options:
        pytest.importorskip("gnpy")
    reading = {name: options[name] for name in OF_READING if name in options}
    if refusal := next((REFUSALS[word] for word in case["args"] if word in REFUSALS), None):
        with pytest.raises(rwa.InputError, match=refusal):
            rwa.read(network, **reading)
        return
    found = of_instance(instance := rwa.read(network, **reading))
    if command == "solve":
        planning = {"existing": options.get("existing"), "duplex": "--duplex" in case["args"]}
        found = of_plan(rwa.solve(instance, ("W" in options and int(options["W"])) or None, **planning), case)
    expected = {key: case[key] for key in case.keys() - {"name", "harm", "args", "note", "or_note", "or_message"}}
    assert {key: found[key] for key in expected} == expected
    assert "note" not in case or any(re.search(NOTES[network], note) for note in instance.notes)
