"""The entry point."""

import gc
import os
import sys

from rwa.cli import streams


def main() -> None:
    # Our threads fill the cores; a BLAS pool that spins beside them only slows them down.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(1_000_000)  # imports and large files make many objects and no cycles
    streams.guard()

    from rwa.cli.app import app
    from rwa.cli.exits import exit_codes

    with exit_codes():
        app(_one_file_each(sys.argv[1:]), prog_name="rwa")


def _one_file_each(arguments: list[str]) -> list[str]:
    """As in gnpy-path-request, these options take several files. The parser wants the option before each.

    That holds only once the command has its own arguments, which might otherwise be taken for such files.
    """
    own = 3 if arguments[:1] == ["convert"] else 2
    if any(argument.startswith("-") for argument in arguments[:own]):
        return arguments
    spread, option = list[str](), ""
    for argument in arguments:
        if argument.startswith("-"):
            option = argument
        elif option in ("--extra-config", "--extra-equipment") and spread[-1] != option:
            spread.append(option)
        spread.append(argument)
    return spread
