"""The page of commands and options, from the command line's own definitions."""

from collections import defaultdict
from collections.abc import Iterator

import typer
from typer.core import TyperArgument, TyperOption

from rwa.cli.app import app
from tables import table


def page() -> Iterator[str]:
    """Options that belong to one of the help's groups are listed once, under that group."""
    commands = typer.main.get_command(app).commands
    groups: dict[str, dict[tuple[str, ...], list[str]]] = defaultdict(lambda: defaultdict(list))
    yield "# Commands and options"
    yield "`rwa COMMAND --help` shows the same. [Solving](../solving.md) has the exit codes."
    for name, command in commands.items():
        arguments = [each for each in command.params if isinstance(each, TyperArgument)]
        options = [each for each in command.params if isinstance(each, TyperOption)]
        for option in options:
            if option.rich_help_panel:
                groups[option.rich_help_panel][_row(option)].append(name)
        yield f"## rwa {name}"
        yield f"    rwa {name} {' '.join([*map(_placeholder, arguments), '[OPTIONS]'])}"
        yield command.help
        rows = [(f"`{_placeholder(each)}`", each.help, "required") for each in arguments]
        rows += [_row(option) for option in options if not option.rich_help_panel]
        if rows:
            yield table(("Argument or option", "Meaning", "Default"), rows)
        if shared := dict.fromkeys(option.rich_help_panel for option in options if option.rich_help_panel):
            yield f"More options: {', '.join(map(_link, shared))}."
    for title, rows in groups.items():
        yield f"## {title}"
        listed = ((*row, ", ".join(takers)) for row, takers in rows.items())
        yield table(("Option", "Meaning", "Default", "Commands"), listed)


def _placeholder(argument: TyperArgument) -> str:
    return (argument.metavar or argument.name.upper()) + "..." * (argument.nargs != 1)


def _row(option: TyperOption) -> tuple[str, str, str]:
    value = "" if option.is_flag else f" {option.metavar or 'N'}"
    flags = ", ".join(f"`{flag}{value}`" for flag in [*option.opts, *option.secondary_opts])
    return flags, option.help, _default(option)


def _default(option: TyperOption) -> str:
    if option.required:
        return "required"
    if option.is_flag:
        return "on" if option.default else ""
    default = option.show_default if isinstance(option.show_default, str) else option.default
    return "" if default is None else f"`{default}`"


def _link(title: str) -> str:
    return f"[{title}](#{title.lower().replace(',', '').replace(' ', '-')})"
