"""The options of a solve, checked before any time is spent."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from rwa.base import checks
from rwa.base.child import cores
from rwa.base.errors import InputError
from rwa.files.design import Design
from rwa.files.lightpaths import LightpathList
from rwa.files.paths import as_lightpaths
from rwa.files.reading import NOTHING_LIT
from rwa.model.plan import Objective, Plan

_DEFAULT_THREADS, _MOST_THREADS = 4, 256


@dataclass(frozen=True)
class Options(Design):
    """The keywords of `rwa.solve` that shape the result. Plans may be given as paths."""

    wavelengths: int | None = None
    objective: str | None = None
    formulation: str = "auto"
    pricing: str = "auto"
    solver: str = "auto"
    textbook: bool = False
    time_limit: float = 60
    gap: float = 0
    threads: int | None = None
    seed: int = 0
    existing: Plan | LightpathList | Literal["none"] | None = None
    start: Plan | LightpathList | None = None
    duplex: bool | None = None
    max_hops: int | None = None
    max_km: float | None = None
    shorten: bool = True
    cut: Sequence[str] | None = None
    weigh_by_rate: bool = False
    groom: bool = False
    work_limit: float | None = None
    unnamed_lit: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.cut is not None:
            cuts = [self.cut] if isinstance(self.cut, str) else self.cut
            self._keep("cut", tuple(cut if isinstance(cut, str) else ",".join(cut) for cut in cuts) or None)
        if self.objective is not None and self.objective not in list(Objective):
            raise InputError(f"unknown objective {self.objective!r}; choose from {', '.join(Objective)}")
        if self.unnamed_lit not in (None, "listed", "others"):
            raise InputError(f"--unnamed-lit takes listed or others, not {checks.brief(self.unnamed_lit)}")
        if self.time_limit != math.inf:
            self._keep("time_limit", checks.positive(self.time_limit, "--time-limit"))
        if self.work_limit is not None:
            self._keep("work_limit", checks.positive(self.work_limit, "--work-limit"))
        self._keep("gap", checks.real(self.gap, "--gap", 0, 1))
        self._keep("seed", checks.whole(self.seed, "--seed"))
        if self.wavelengths is not None:
            self._keep("wavelengths", checks.whole(self.wavelengths, "-W (wavelengths)", least=1))
        if self.threads is not None:
            self._keep("threads", checks.whole(self.threads, "--threads", least=1))
        for name in ("existing", "start"):
            if (plan := getattr(self, name)) is not None and not (name == "existing" and self.unlit):
                self._keep(name, as_lightpaths(plan))

    def _keep(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    @property
    def unlit(self) -> bool:
        """Whether to plan as if nothing were lit."""
        return isinstance(self.existing, str) and self.existing == NOTHING_LIT

    @property
    def is_production(self) -> bool:
        """Whether it asks for an order or a repair, which no evaluation licence covers."""
        return self.objective == Objective.MIN_COST or bool(self.cut)

    @property
    def seconds(self) -> float:
        """What the clock allows."""
        return self.time_limit if self.work_limit is None else math.inf

    @property
    def thread_count(self) -> int:
        return min(cores(), _DEFAULT_THREADS) if self.threads is None else min(self.threads, _MOST_THREADS)
