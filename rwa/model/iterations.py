"""What column generation did, step by step."""

from dataclasses import dataclass
from typing import Literal

MasterMethod = Literal["lp", "forecast"]


@dataclass(frozen=True)
class Iteration:
    """One solve of the restricted master, and the pricing that followed it."""

    number: int
    master: MasterMethod
    """"lp" where the LP solver gave `value`. A "forecast" is an estimate, which may even pass the bound."""
    value: float
    """The restricted master's. It is no bound."""
    bound: float
    """The tightest that was proven by then."""
    columns: int
    """In the master."""
    master_seconds: float
    pricing_seconds: float
    seconds: float
    """Since the solve began."""
