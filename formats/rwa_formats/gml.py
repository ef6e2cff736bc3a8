"""GML as its many writers write it, which is rarely as specified."""

from __future__ import annotations

import re
from html.entities import html5
from typing import Any

from rwa import InputError, Instance
from rwa.formats import Records, Source, Written, limits
from rwa_formats import attributed
from rwa_formats.attributed import Element

_SKIP = r"(?:\s|#[^\n]*)*+"
_PAIR = re.compile(rf'{_SKIP}(?:(\])|([^\s\[\]"#]+){_SKIP}(?:(\[)|"([^"]*)"|([^\s\[\]"]+))|(\Z))')
_REST_OF_LINE = re.compile(r'[^\n\[\]"]*(?=\n)')
_KEY = re.compile(r"[A-Za-z_][\w.-]*")
_NUMBER = re.compile(r"[+-]?[\d.]+([eE][+-]?\d+)?")
_ENTITY = re.compile(r"&(?:#(\d{1,7})|#[xX]([0-9a-fA-F]{1,6})|\w+);")
_GRAPH = re.compile(rf"(?:^|\s)graph{_SKIP}\[", re.I)

Block = list[tuple[str, Any, int]]
"""Keys in lower case, each with its text or its inner block, and its line."""


class Gml:
    """GML: Topology Zoo, igraph, yEd, Gephi and TopoHub."""

    extensions = (".gml",)

    def recognises(self, source: Source) -> float:
        return 0.9 * (not source.head.startswith(("<", "{")) and bool(_GRAPH.search(source.head)))

    def read(self, source: Source) -> Records:
        for key, limit, what in (("node", limits.NODES, "nodes"), ("edge", limits.FIBRES, "fibres")):
            limits.check(len(re.findall(rf"{key}\s*\[", source.text)), limit, what)
        graphs = [
            (block, line) for key, block, line in _parse(source.text) if key == "graph" and isinstance(block, list)
        ]
        if len(graphs) != 1:
            raise InputError(f"expected one graph [ ... ], and found {len(graphs)}")
        graph = _element(*graphs[0])
        nodes, edges = (
            [_element(block, line) for key, block, line in graphs[0][0] if key == kind] for kind in ("node", "edge")
        )
        if re.search(r'Creator\s+"yFiles"', source.head):
            blocks = [block for key, block, _ in graphs[0][0] if key == "edge"]
            edges = [_as_drawn(edge, block) for edge, block in zip(edges, blocks, strict=True)]
        directed = attributed.is_true(graph.attributes.get("directed", "0"))
        return attributed.records_of(graph, nodes, edges, directed, source.columns)

    def write(self, instance: Instance, origin: Records | None) -> Written:
        lines = ["graph [", "  directed 1", "  multigraph 1", *_pairs(attributed.own_attributes(instance), "  ")]
        for at, attributes in enumerate(attributed.node_attributes(instance)):
            lines += ["  node [", *_pairs({"id": at, **attributes}, "    "), "  ]"]
        for source, target, attributes in attributed.edge_attributes(instance):
            lines += ["  edge [", *_pairs({"source": source, "target": target, **attributes}, "    "), "  ]"]
        return Written("\n".join([*lines, "]\n"]).encode("ascii"), kept=attributed.kept(instance))


def _parse(text: str) -> Block:
    stack: list[Block] = [[]]
    position, line, counted = 0, 1, 0
    while True:
        pair = _PAIR.match(text, position)
        start = pair.start(2 if pair[2] else pair.lastindex or 0) if pair else len(text) - len(text[position:].lstrip())
        line, counted = line + text.count("\n", counted, start), start
        if pair is None or (pair[2] and not _KEY.fullmatch(pair[2])):
            raise InputError(
                f"line {line}: expected a key and its value, not {text[start : start + 30]!r}; the file may be cut off"
            )
        position = pair.end()
        closing, key, opening, quoted, bare, end = pair.groups()
        if end is not None:
            if len(stack) > 1:
                raise InputError(f"line {stack[-2][-1][2]}: this [ is never closed; the file may be cut off")
            return stack[0]
        if closing:
            if len(stack) == 1:
                raise InputError(f"line {line}: this ] closes nothing")
            stack.pop()
        elif opening:
            stack[-1].append((key.lower(), inner := [], line))  # type: ignore[var-annotated]
            stack.append(inner)
            limits.check(len(stack) - 1, limits.NESTING, "levels of nesting")
        else:
            # An unquoted string that has its line to itself may hold spaces.
            if bare and (key.lower() in ("label", "name") or not _NUMBER.fullmatch(bare)):
                alone = not text[max(start - 200, 0) : start].rpartition("\n")[2].strip()
                if alone and (rest := _REST_OF_LINE.match(text, position)):
                    bare, position = bare + rest[0].rstrip(), rest.end()
            stack[-1].append((key.lower(), bare or _ENTITY.sub(_character, quoted), line))


def _character(entity: re.Match[str]) -> str:
    if not (entity[1] or entity[2]):
        return html5.get(entity[0][1:], entity[0])
    code = int(entity[1]) if entity[1] else int(entity[2], 16)
    return chr(code) if code < 0xD800 or 0xE000 <= code < 0x110000 else entity[0]


def _element(block: Any, line: int) -> Element:
    if not isinstance(block, list):
        raise InputError(f"line {line}: expected [ after node or edge")
    attributes: dict[str, str] = {}
    for key, value, at in block:
        if isinstance(value, str) and attributes.setdefault(key, value) != value and key in ("id", "source", "target"):
            raise InputError(f"line {at}: {key} is given twice")
        if isinstance(value, str) and attributes[key] != value and attributed.holds_risks(key):
            attributes[key] += f"; {value}"  # GML writes a list by repeating its key
    for key, value, _ in block:
        if key == "graphics" and isinstance(value, list):
            attributes = {
                axis: text for axis, text, _ in value if axis in ("x", "y") and isinstance(text, str)
            } | attributes
    return Element(attributes, f"line {line}")


def _as_drawn(edge: Element, block: Block) -> Element:
    """yEd calls every graph directed, and shows the direction by arrowheads."""
    for key, graphics, _ in block:
        if key == "graphics" and isinstance(graphics, list):
            look = {name: value for name, value, _ in graphics}
            at_source = look.get("sourcearrow", "none") != "none" or look.get("arrow") in ("first", "both")
            at_target = look.get("targetarrow", "none") != "none" or look.get("arrow") in ("last", "both")
            return attributed.oriented(edge, at_source, at_target)
    return edge


def _pairs(attributes: dict[str, Any], indent: str) -> list[str]:
    return [f"{indent}{key} {_written(value)}" for key, value in attributes.items()]


def _written(value: Any) -> str:
    if isinstance(value, str):
        return '"' + re.sub(r'[^ -~]|["&]', lambda found: f"&#{ord(found[0])};", value) + '"'
    # GML wants a point in every real number.
    return re.sub(r"^(-?\d+)e", r"\1.0e", repr(value))
