"""A page for the public names of some modules, from their signatures and docstrings."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import griffe
from griffe import DocstringSectionKind as Section
from griffe import ParameterKind

from tables import table

_ONE_LINE = 110


@cache
def _package() -> griffe.Module:
    return griffe.load("rwa", search_paths=[Path(__file__).parents[2]], docstring_parser="google")


def exported(path: str) -> dict[str, griffe.Object]:
    module = _package().modules_collection[path]
    return {name: module[name].final_target if module[name].is_alias else module[name] for name in module.exports}


def page(title: str, modules: Iterable[str]) -> Iterator[str]:
    yield f"# {title}"
    for path in modules:
        yield f"## {path}"
        yield from _prose(_package().modules_collection[path])
        things = exported(path)
        for name in sorted(things, key=lambda name: (not things[name].is_function, name)):
            yield f"### {name}"
            yield from _described(things[name])


def _described(thing: griffe.Object) -> Iterator[str]:
    if thing.is_function:
        yield f"```python\n{_signature(thing, _ONE_LINE)}\n```"
    elif thing.is_attribute and not isinstance(thing.value, griffe.ExprCall):  # a computed value shows only internals
        yield f"```python\n{thing.name} = {thing.value}\n```"
    yield from _prose(thing)
    if (thing.is_class or thing.is_module) and (rows := list(_members(thing))):
        yield table(("Member", "Meaning"), rows)


def _prose(thing: griffe.Object) -> Iterator[str]:
    for section in thing.docstring.parsed if thing.docstring else ():
        match section.kind:
            case Section.parameters:
                yield table(("Parameter", "Meaning"), ((f"`{each.name}`", each.description) for each in section.value))
            case Section.returns:
                yield f"**Returns.** {section.value[0].description}"
            case Section.raises:
                yield table(("Raises", "When"), ((f"`{each.annotation}`", each.description) for each in section.value))
            case Section.examples:
                yield from (f"```pycon\n{text}\n```" for _, text in section.value)
            case _:
                yield section.value


def _members(owner: griffe.Object) -> Iterator[tuple[str, str]]:
    """Its fields, a protocol's methods, and whatever else has a docstring. The inherited ones come first."""
    is_protocol = owner.is_class and "Protocol" in map(str, owner.bases)
    for name, member in owner.all_members.items():
        if name.startswith("_") or (owner.is_module and member.is_alias):
            continue
        is_field = member.is_attribute and "property" not in member.labels and (member.annotation or name.isupper())
        if is_field or is_protocol or member.docstring:
            shown = _signature(member) if member.is_function else _field(member, owner)
            yield f"`{_specialised(shown, owner)}`", member.docstring.value if member.docstring else ""


def _field(member: griffe.Attribute, owner: griffe.Object) -> str:
    has_default = ("class-attribute" in member.labels or owner.is_module) and not str(member.value).startswith("field(")
    return _declared(member.name, member.annotation, member.value if has_default else None)


def _specialised(shown: str, owner: griffe.Object) -> str:
    """With the types that a class gives for the type variables of its generic base."""
    for base in (base for base in getattr(owner, "bases", ()) if isinstance(base, griffe.ExprSubscript)):
        generic = _package().modules_collection[base.canonical_path].bases[-1]
        for variable, given in zip(generic.slice.elements, base.slice.elements, strict=True):
            shown = re.sub(rf"\b{variable}\b", str(given), shown)
    return shown


def _signature(function: griffe.Function, width: int = 10**6) -> str:
    parts = []
    for parameter in function.parameters:
        if parameter.kind == ParameterKind.keyword_only and "*" not in parts:
            parts.append("*")
        if parameter.kind == ParameterKind.var_keyword:
            parts.append(f"**{parameter.name}")
        elif parameter.name not in ("self", "cls"):
            parts.append(_declared(parameter.name, parameter.annotation, parameter.default))
    line = f"{function.name}({', '.join(parts)}) -> {function.returns}"
    tall = "\n".join([f"{function.name}(", *(f"    {part}," for part in parts), f") -> {function.returns}"])
    return line if len(line) <= width else tall


def _declared(name: str, annotation: object, default: object) -> str:
    return name + (f": {annotation}" if annotation else "") + ("" if default is None else f" = {default}")
