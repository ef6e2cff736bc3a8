"""The entry point."""

import gc
import os

from rwa.cli import streams


def main() -> None:
    # Our threads fill the cores; a BLAS pool that spins beside them only slows them down.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(1_000_000)  # imports and large files make many objects and no cycles
    streams.guard()

    from rwa.cli.app import app
    from rwa.cli.exits import exit_codes

    with exit_codes():
        app(prog_name="rwa")
