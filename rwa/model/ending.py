"""What ended a solve, and whether it can be repeated."""

from dataclasses import dataclass

PROOF, GAP, TIME_LIMIT, WORK_LIMIT = "proof", "gap", "time-limit", "work-limit"
FORMULATION, INTERRUPTION = "formulation", "interruption"


@dataclass(frozen=True)
class Ending:
    """What ended a solve, and how to get the same plan again."""

    cause: str
    """One of "proof", "gap", "time-limit", "work-limit", "formulation" (it had nothing more to try), or
    "interruption", which a checkpoint has too."""
    work: float
    """What each thread had done by then. After a limit, the `work_limit` that ends a solve at the same point."""
    threads: int
    repeatable: bool
    """Whether the same options and threads give the same lightpaths; after the time limit, with that `work_limit`."""
