"""The rules that turn any format's records into fibres. docs/formats.md states them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from rwa.base import limits
from rwa.base.checks import listing
from rwa.base.errors import InputError
from rwa.files.channels import Numbering, on_grid
from rwa.files.folding import differ_by_a_slip, differ_in_marks, look_alikes
from rwa.files.names import Names
from rwa.files.records import Link, Records
from rwa.files.spans import with_span_risks
from rwa.model.cables import cables_of, risk_groups
from rwa.model.parts import Fibre, Node


def directed_links(links: Sequence[Link], choice: str, notes: list[str]) -> list[Link]:
    """The links, each saying whether it is one fibre or one each way."""
    if choice != "auto":
        return [link._replace(directed=choice == "directed") for link in links]
    unsaid = dict.fromkeys(link[:2] for link in links if link.directed is None and link.source != link.target)
    lonely = [f"{source} > {target}" for source, target in unsaid if (target, source) not in unsaid]
    twice = (len(unsaid) - len(lonely)) // 2
    one_way = twice > len(lonely)
    if one_way and lonely:
        notes.append(
            f"warning: all links but {len(lonely):,} are listed in both directions, so each is read as one fibre; "
            f"there is no reverse of {listing(lonely)} (see --links)"
        )
    elif one_way:
        notes.append("every link is listed in both directions, so each is read as one fibre (see --links)")
    elif unsaid:
        doubled = f", also the {twice:,} listed in both directions, which so count twice" * bool(twice)
        notes.append(f"each link is read as one fibre each way{doubled} (see --links)")
    return [link._replace(directed=one_way) if link.directed is None else link for link in links]


def note_odd_sites(nodes: Sequence[Node], fibres: Sequence[Fibre], notes: list[str]) -> None:
    linked = {end for fibre in fibres for end in (fibre.source, fibre.target)}
    if fibres and (isolated := [node.id for node in nodes if node.id not in linked]):
        notes.append(f"warning: no link reaches {counted(len(isolated), 'isolated site')}: {listing(isolated)}")
    if alike := [f"{one!r} and {other!r}" for one, other in look_alikes([node.id for node in nodes])]:
        notes.append(f"warning: nearly identical names are read as different sites: {listing(alike)}")


def refuse_misspelt(links: Sequence[Link], sites: Collection[str]) -> None:
    """Stop where two ends are likely one site in two spellings, unless the list of `sites` has both."""
    uses = Counter(end for link in links for end in link[:2])
    neighbours = {frozenset(link[:2]) for link in links}
    for one, other in look_alikes(list(uses)):
        if (one in sites and other in sites) or {one, other} in neighbours:
            continue
        if differ_in_marks(one, other) or (differ_by_a_slip(one, other) and 1 in (uses[one], uses[other])):
            place = next(link.place for link in links if other in link[:2]).rpartition(": ")[2]
            raise InputError(
                f"{place}: are {other!r} and {one!r} one site? If so, spell them alike; if not, list both in a "
                "workbook's sheet of sites, or give one another name"
            )


def _note_odd_risks(fibres: Sequence[Fibre], notes: list[str]) -> None:
    groups = risk_groups(fibres) if any(fibre.risks for fibre in fibres) else {}
    if lone := [repr(risk) for risk, cables in groups.items() if len(cables) == 1]:
        notes.append(
            f"warning: {len(lone):,} of {counted(len(groups), 'risk')} hold for one cable only, and so keep no routes "
            f"apart; if a name is misspelt, correct it: {listing(lone)}"
        )
    in_all = len(set(cables_of(fibres))) if groups else 0
    if wide := [repr(risk) for risk, cables in groups.items() if len(cables) > max(2, 2 * in_all / 3)]:
        notes.append(f"warning: most cables share {listing(wide)}; if that is an owner or a rating, it is no risk")


def fibres_of(records: Records, names: Names, notes: list[str]) -> list[Fibre]:
    limits.check(
        sum(2 - bool(link.directed) for link in records.links if link.source != link.target), limits.FIBRES, "fibres"
    )
    fibres, links, loops = [], [], 0
    numbering = Numbering((each for link in records.links for each in _listed(link.unavailable)), records.grid)
    numbering.refuse_doubt("unavailable")
    notes += numbering.notes()
    beside = Counter(ends for link in records.links if link.id for ends in _directions(link, link.source, link.target))
    for link in records.links:
        try:
            source, target = names.node(link.source), names.node(link.target)
            if source == target:
                loops += 1
                continue
            if (
                link.id
                and not link.name
                and max(beside[link.source, link.target], beside[link.target, link.source]) > 1
            ):
                link = link._replace(name=link.id)
            closed = on_grid(numbering.settled(link.unavailable), records.grid)
            for ends in _directions(link, source, target):
                details = link.risks, link.impairments, link.section, link.name, link.cost
                fibres.append(Fibre(*ends, link.length_km, closed, *details))  # type: ignore[arg-type]
                links.append(link)
        except InputError as error:
            raise placed(link, error) from error
    if loops:
        notes.append(f"dropped {counted(loops, 'self-loop')}")
    _note_odd_risks(fibres, notes)
    return with_span_risks(fibres, links, notes) if records.typed else fibres


def _directions(link: Link, source: str, target: str) -> list[tuple[str, str]]:
    return [(source, target)] if link.directed else [(source, target), (target, source)]


def _listed(given: object) -> Sequence[object]:
    return given if isinstance(given, list | tuple) else ()


def placed(record: Any, error: InputError) -> InputError:
    return InputError(f"{record.place}: {error}" if record.place else str(error))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
