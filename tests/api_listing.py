"""The public interface as plain lines. `python tests/api_listing.py` prints those of the installed rwa."""

import inspect
import re
from importlib import import_module

import typer

MODULES = ("rwa", "rwa.plugin", "rwa.formats", "rwa.testing")


def listing():
    lines = {line for name in MODULES for line in _module(import_module(name))}
    commands = typer.main.get_command(import_module("rwa.cli.app").app).commands
    for name, command in commands.items():
        lines |= {f"rwa {name} {flag}" for option in command.params for flag in option.opts if flag.startswith("-")}
    return sorted(lines)


def _module(module):
    for name in module.__all__:
        yield from _described(f"{module.__name__}.{name}", getattr(module, name))


def _described(name, thing):
    yield name
    if inspect.ismodule(thing):
        yield from (f"{name}.{member}" for member in vars(thing) if member.isupper() or member == "check")
    elif inspect.isclass(thing) and thing.__module__.startswith("rwa"):
        own = [base for base in thing.__mro__ if base.__module__.startswith("rwa")]
        assigned = " ".join(re.findall(r"^ +(self\.\w+[^=(\n]*) = ", "".join(map(inspect.getsource, own)), re.M))
        members = {member for base in own for member in [*vars(base), *vars(base).get("__annotations__", ())]}
        for member in members | set(re.findall(r"self\.(\w+)", assigned)):
            if not member.startswith("_"):
                yield from _described(
                    f"{name}.{member}", method if callable(method := getattr(thing, member, None)) else None
                )
        if any({"__init__", "_fields"} & set(vars(base)) for base in own) and not getattr(thing, "_is_protocol", False):
            yield from _parameters(name, thing)
    elif inspect.isfunction(thing) or inspect.ismethod(thing):
        yield from _parameters(name, thing)


def _parameters(name, function):
    """A line for each way to pass an argument, and for each that may be left out."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name.startswith("_") or parameter.name == "self":
            continue
        positional = parameter.kind == parameter.POSITIONAL_OR_KEYWORD
        yield f"{name}({parameter.name}{f' at {place}' * positional})"
        if parameter.default is not parameter.empty:
            yield f"{name}({parameter.name} optional)"


if __name__ == "__main__":
    print(*listing(), sep="\n")
