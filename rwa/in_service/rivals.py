"""Diversity from services that are lit, and are not in today's traffic."""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from rwa.base import checks
from rwa.base.errors import InputError
from rwa.model.instance import Instance
from rwa.model.parts import label_of
from rwa.model.plan import Lightpath, Plan
from rwa.model.requests import services_of

log = logging.getLogger("rwa")


def with_lit_members(instance: Instance, earlier: Plan) -> Instance:
    """A service stays diverse from the lit members of its group, though the traffic no longer lists them."""
    asked, members = {demand.service for demand in instance.demands}, defaultdict(list)
    absent = {name for path in earlier.lightpaths for name in services_of(earlier, path)} - asked
    for demand in earlier.instance.demands:
        if demand.diversity and demand.service in absent:
            members[demand.diversity].append(demand.service)
    if not (groups := sorted(members.keys() & {demand.diversity for demand in instance.demands})):
        return instance
    log.warning("the diversity of these groups also holds toward their lit members: %s", checks.listing(groups))
    demands = [
        replace(demand, diverse_from=(*demand.diverse_from, *members[demand.diversity])) if demand.diversity else demand
        for demand in instance.demands
    ]
    return replace(instance, demands=demands)


def check_named(instance: Instance, lit: Sequence[Lightpath], places: Mapping[str, str]) -> None:
    """Refuse diversity from a service that is neither asked for nor lit. `places` say where a file names each."""
    if not (asking := [demand for demand in instance.demands if demand.diverse_from]):
        return
    known = {name for entry in (instance.demands, lit) for each in entry for name in each.services}
    for demand in asking:
        for name in (name for name in demand.diverse_from if name not in known):
            place = f"{places[name]}: " if name in places else ""
            raise InputError(
                f"{place}{label_of(demand)} is to be diverse from the unknown service {checks.brief(name)}"
                f"{checks.nearest(name, known)}; it is neither in the traffic nor in --existing"
            )
