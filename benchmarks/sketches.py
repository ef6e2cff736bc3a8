"""Small networks in GNPy's files, built by hand or drawn at random. The tests use them too."""

from __future__ import annotations

import json
from itertools import combinations, pairwise
from pathlib import Path
from random import Random
from typing import Any

_NARROW = {
    "type_def": "variable_gain",
    "gain_flatmax": 26,
    "gain_min": 15,
    "p_max": 21,
    "nf_min": 6,
    "nf_max": 10,
    "out_voa_auto": False,
    "allowed_for_design": False,
}
_BANDS_THZ = {"narrow": (192, 193), "upper": (192.51, 196)}
MODES = {"mode 1": (50e9, 100e9), "mode 3": (62.5e9, 300e9), "mode 2": (75e9, 400e9), "mode 4": (75e9, 200e9)}
"""Of the transceiver Voyager in GNPy's example equipment: a spacing and the rate."""


class Sketch:
    """Sites are letters. `equipment` starts as GNPy's example, with two amplifiers of less band."""

    def __init__(self, equipment: Path) -> None:
        self.equipment = json.loads(equipment.read_text())
        self.equipment["Edfa"] += [
            {"type_variety": name, **_NARROW, "f_min": low * 1e12, "f_max": high * 1e12}
            for name, (low, high) in _BANDS_THZ.items()
        ]
        self.voyager = next(each for each in self.equipment["Transceiver"] if each["type_variety"] == "Voyager")
        self.elements: list[dict[str, Any]] = []
        self.connections: list[tuple[str, str]] = []
        self.services: dict[str, list[dict[str, Any]]] = {"path-request": []}

    def site(self, name: str, transceivers: int = 1, variety: str | None = None, **params: float) -> None:
        self.elements.append({"uid": f"roadm {name}", "type": "Roadm"})
        self.elements[-1] |= ({"type_variety": variety} if variety else {}) | ({"params": params} if params else {})
        for uid in [f"trx {name}", f"trx {name}2"][:transceivers]:
            self.elements.append({"uid": uid, "type": "Transceiver"})
            self.connections += [(uid, f"roadm {name}"), (f"roadm {name}", uid)]

    def line(self, ends: str, *parts: float | str) -> None:
        """Both ways. A part is a span's km, "splice", or an amplifier's variety. GNPy adds what is missing."""
        number = sum(element["uid"].startswith("line") for element in self.elements)
        for source, target in (ends, ends[::-1]):
            uids = [f"line{number} {source}{target} {at}" for at in range(len(parts))]
            self.elements += [{"uid": uid, **_element(part)} for uid, part in zip(uids, parts, strict=True)]
            self.connections += pairwise([f"roadm {source}", *uids, f"roadm {target}"])

    def service(self, source: str, target: str, mode: str | None = "mode 1", **wanted: object) -> dict[str, Any]:
        """Without a mode, any at a spacing of 75 GHz."""
        spacing, rate = MODES.get(mode or "", (75e9, 200e9))
        asked = {"technology": "flexi-grid", "trx_type": "Voyager", "spacing": spacing, "path_bandwidth": rate}
        request = {
            "request-id": f"s{len(self.services['path-request'])}",
            **dict.fromkeys(("source", "src-tp-id"), f"trx {source}"),
            **dict.fromkeys(("destination", "dst-tp-id"), f"trx {target}"),
            "bidirectional": True,
            "path-constraints": {"te-bandwidth": asked | ({"trx_mode": mode} if mode else {}) | wanted},
        }
        self.services["path-request"].append(request)
        return request

    def written(self, folder: Path) -> dict[str, Path]:
        """As keywords of `rwa.read`."""
        connections = [{"from_node": source, "to_node": target} for source, target in self.connections]
        documents = {
            "path": {"elements": self.elements, "connections": connections},
            "traffic": self.services,
            "equipment": self.equipment,
        }
        for name, document in documents.items():
            (folder / f"{name}.json").write_text(json.dumps(document))
        return {name: folder / f"{name}.json" for name in documents}


def _element(part: float | str) -> dict[str, Any]:
    if part == "splice":
        return {"type": "Fused", "params": {"loss": 1}}
    if isinstance(part, str):
        return {"type": "Edfa", "type_variety": part}
    params = {"length": part, "loss_coef": 0.2, "length_units": "km"}
    return {"type": "Fiber", "type_variety": "SSMF", "params": params}


def drawn(random: Random, equipment: Path) -> Sketch:
    """Passive sites, mixed ROADMs and targets, parallel lines, narrow amplifiers and choosy transceivers."""
    sketch, names = Sketch(equipment), "ABCDE"[: random.randint(3, 5)]
    _vary_equipment(sketch, random)
    transceivers = dict(zip(names, [1, 2, *(random.choice([0, 1, 1, 1, 1]) for _ in names[2:])], strict=True))
    for name in random.sample(names, len(names)):
        params = {"target_pch_out_db": random.randint(-24, -12)} if random.random() < 0.25 else {}
        variety = random.choice([None, None, "roadm_type_1", "detailed_impairments"])
        sketch.site(name, transceivers[name], variety, **params)
    order = random.sample(names, len(names))
    links = [*pairwise(order), *random.sample(list(combinations(names, 2)), random.randint(0, 2))]
    sketch.line("".join(links[0]), _km(random), _km(random))  # GNPy needs an amplifier somewhere
    for link in links[1:]:
        km = _km(random)
        passive = [(km, "splice"), ("splice", km / 2), ("splice", km / 4, "splice")]
        amplified = [(km,), (km, _km(random)), (km, random.choice(list(_BANDS_THZ)))]
        sketch.line("".join(link), *random.choice(amplified + passive))
    ends = [name + "2" * random.randrange(count) for name, count in transceivers.items() if count]
    for _ in range(random.randint(4, 10)):
        sketch.service(*random.sample(ends, 2), random.choice([*MODES, None]))
    return sketch


def _km(random: Random) -> float:
    return round(random.uniform(30, 130), 3)


def _vary_equipment(sketch: Sketch, random: Random) -> None:
    for roadm in sketch.equipment["Roadm"][:2]:
        roadm |= {
            "add_drop_osnr": random.randint(28, 38),
            "pmd": random.choice([0, 3e-12]),
            "pdl": random.randint(0, 9) / 10,
        }
    express = sketch.equipment["Roadm"][2]["roadm-path-impairments"][0]["roadm-express-path"][0]
    express["roadm-maxloss"] = round(random.uniform(8, 20), 2)
    if random.random() < 0.2:
        sketch.voyager["frequency"] = {"min": 192.2e12, "max": random.choice([192.9e12, 195e12])}
    for mode in sketch.voyager["mode"]:
        if random.random() < 0.15:
            mode |= {"rx-channel-power-min-dbm": random.randint(-26, -18) - 0.5, "rx-channel-power-max-dbm": -13.5}
        if random.random() < 0.3:
            mode["penalties"] = [
                {"chromatic_dispersion": 2000, "penalty_value": 0},
                {"chromatic_dispersion": random.choice([6000, 12000]), "penalty_value": 1},
                {"pmd": 10, "penalty_value": 0.5},
                {"pdl": 1, "penalty_value": 0.25},
                {"pdl": 3, "penalty_value": 2},
            ]
