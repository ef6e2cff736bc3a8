"""rwa's own instance document."""

from typing import Any

from rwa import InputError, Instance, Node
from rwa.formats import (
    FEATURES,
    TRAFFIC_VALUES,
    Link,
    Records,
    Source,
    Traffic,
    Written,
    dumps,
    instance_document,
    instance_entries,
    instance_settings,
    volumes_of,
)


class NativeJson:
    """rwa's JSON instance, which holds everything. A plan gives the instance that it was made for."""

    extensions = (".json",)
    holds = FEATURES

    def recognises(self, source: Source) -> float:
        if not source.head.startswith("{"):
            return 0
        return 1 if str(source.json.get("format")).startswith("rwa-") else 0.3 * ("fibres" in source.json)

    def read(self, source: Source) -> Records:
        document, notes = source.json, []
        if isinstance(document, dict) and document.get("format") == "rwa-plan":
            if document.get("version") not in (1, 2, 3, 4) or "instance" not in document:
                raise InputError("this is a plan with no instance that this release can read")
            document, notes = document["instance"], ["this is a plan; its instance was read, and not its lightpaths"]
        nodes = instance_entries(document, "nodes", Node)
        links = instance_entries(document, "fibres", lambda **fibre: Link(directed=True, **fibre))
        traffic = instance_entries(document, "demands", _traffic)
        return Records(
            nodes,
            [link._replace(place=f"fibres[{at}]") for at, link in enumerate(links)],
            [record._replace(place=f"demands[{at}]") for at, record in enumerate(traffic)],
            name=document.get("name"),
            wavelengths=document.get("wavelengths"),
            duplex=document.get("duplex"),
            notes=notes,
            unique_names=document["version"] > 2,
            volume_rows=remarks.get("traffic", ()) if isinstance(remarks := document.get("remarks"), dict) else (),
            **instance_settings(document),
        )

    def write(self, instance: Instance, origin: Records | None) -> Written:
        document = instance_document(instance)
        if volumes := volumes_of(instance):
            document["remarks"] = {"traffic": volumes.rows()}
        return Written((dumps(document) + "\n").encode(), kept=[TRAFFIC_VALUES] * bool(volumes))


def _traffic(count: Any = 1, **demand: Any) -> Traffic:
    return Traffic(amount=count, **demand)
