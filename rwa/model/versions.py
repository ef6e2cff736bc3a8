"""What needs version 2 of the documents. Everything else is written as version 1, which every release reads."""

from __future__ import annotations

from operator import attrgetter

from rwa.model.instance import Instance
from rwa.model.plan import Objective, Plan

NEW_FIELDS = {
    "nodes": {"regenerates": "regeneration sites", "place": "place names", "transceiver": "transceivers"},
    "fibres": {"risks": "shared risks", "impairments": "signal quality", "section": "signal quality"},
    "demands": {
        "slots": "widths",
        "gbps": "rates",
        "protection": "protection",
        "modes": "the modes of single demands",
        "route": "given routes",
        "service": "service names",
    },
}
NEW_SETTINGS = {"modes": "modes", "guard_slots": "guard slots", "grid": "the grid"}
FEATURES = frozenset([*NEW_SETTINGS.values(), *(words for names in NEW_FIELDS.values() for words in names.values())])
"""What a writer may declare that it `holds`. Whatever it does not is reported as lost."""


def new_features(instance: Instance) -> list[str]:
    """In words, what the instance holds that version 1 cannot."""
    if "_new_features" not in vars(instance):
        found = [words for name, words in NEW_SETTINGS.items() if getattr(instance, name)]
        for kind, names in NEW_FIELDS.items():
            for name, words in names.items():
                values = map(attrgetter(name), getattr(instance, kind))
                found += [words] * any((value > 1 for value in values) if name == "slots" else values)
        vars(instance)["_new_features"] = list(dict.fromkeys(found))
    return vars(instance)["_new_features"]


def instance_version(instance: Instance) -> int:
    return 2 if new_features(instance) else 1


def plan_version(plan: Plan) -> int:
    numbered = any(path.request is not None or path.slots > 1 for path in plan.lightpaths)
    return 2 if numbered or plan.objective == Objective.MIN_LENGTH else instance_version(plan.instance)
