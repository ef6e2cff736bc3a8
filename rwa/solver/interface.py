"""What a solver has to provide. The schedule, the search and the making of plans know nothing else of it.

`choice.kind_for` gives a `Kind`, which makes a `Kit` for each problem, which makes the rest.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Generic, NamedTuple, Protocol

import numpy as np

from rwa.base.stop import Stop
from rwa.in_service.crediting import Creditings
from rwa.model.draft import D
from rwa.model.instance import Instance
from rwa.model.plan import Blocked, Certificate, DiversityPrice, Lightpath, Objective
from rwa.model.requests import LitRoute
from rwa.objectives import Goal
from rwa.solver.incumbent import Incumbent
from rwa.solver.prices import BestPrices, ChannelGuide, ChannelProof, PricedBound, Report
from rwa.solver.problem import BaseProblem
from rwa.solver.run import BaseRun, Method
from rwa.solver.tuning import Pace, Tuning


class Kind(Protocol[D]):
    """A solver, before there is a problem."""

    formulation: str
    """The one that `auto` stands for."""
    abilities: frozenset[str]
    """What all of its problems ask of a plugin."""

    def kernels(self, instance: Instance) -> Sequence[str]:
        """The names of the rehearsals that compile what it needs."""

    def creditings(self, instance: Instance, objective: Objective, lit: Sequence[Lightpath]) -> Creditings | None:
        """What a solve has to branch on, if the problem cannot itself choose which demand each lightpath serves."""

    def kit(self, instance: Instance, objective: Objective, existing: Sequence[Lightpath], stop: Stop) -> Kit[D]: ...


class Kit(Protocol[D]):
    """A solver's parts for one problem, in the order in which a solve uses them."""

    @property
    def problem(self) -> BaseProblem: ...

    @property
    def flow(self) -> FlowBound[D]: ...

    @property
    def channels(self) -> SpectrumBound[D] | None: ...

    @property
    def proviso(self) -> str | None:
        """In words, a rule of the solver's own under which its proofs hold."""

    def check(self) -> None:
        """Refuse what cannot be solved as it is asked, before any time is spent."""

    def finishing_time(self) -> float:
        """About the seconds that building, checking and writing the plan will take."""

    def nothing(self) -> D:
        """A draft with no lightpaths."""

    def started_from(self, lightpaths: Sequence[Lightpath], stop: Stop) -> D:
        """As many of an earlier plan's lightpaths as the problem has requests for."""

    def settle(self, incumbent: Incumbent[D], seed: int) -> tuple[Settled[D], Kit[D]] | None:
        """Try to prove a quick plan best for some of the demands. The kit is for the others."""

    def first_plans(self, seed: int, stop: Stop) -> Iterator[D]:
        """The quickest first. They may leave requests out."""

    def search(self, incumbent: Incumbent[D], seed: int, thread: int) -> Searcher: ...

    def run(self, incumbent: Incumbent[D], method: Method) -> BaseRun[object, D]:
        """What a formulation is given."""

    def shortened(self, draft: D, seed: int, stop: Stop) -> D:
        """With shorter routes, and a value that is at least as good."""

    def reseatings(self, draft: D, down: Sequence[LitRoute], stop: Stop) -> Sequence[D]:
        """Drafts with routes moved onto the transponders of those that a cut took down.

        There is one, of the same value, unless the value is a cost.
        """

    def topped_up(self, draft: D, stop: Stop) -> tuple[D, int]:
        """With every further request for which there is room; and how many demands were tried before the stop."""

    def reasons(self, draft: D, stop: Stop) -> Reasons: ...

    def diversity_prices(self, prices: np.ndarray) -> tuple[DiversityPrice, ...]:
        """Those among prices by resource, as a certificate lists them."""

    def certificate(self, prices: BestPrices) -> Certificate: ...

    def lightpaths(self, draft: D) -> list[Lightpath]:
        """As a plan lists them, with the existing ones."""


class ReroutingKit(Kit[D], Protocol[D]):
    """One whose search and shortening are rip-up and reroute, on a fixed set of requests."""

    @property
    def flow(self) -> GuidingBound[D]: ...

    @property
    def pace(self) -> Pace: ...

    def rerouter(self, wavelengths: int, seed: tuple[int, ...], stop: Stop) -> Rerouter[D]: ...

    def straightener(
        self, wavelengths: int, length: np.ndarray | None, limit: np.ndarray, stop: Stop
    ) -> Straightener[D]:
        """The objective's own cost comes first, and then a `length` by link. `limit` is on each link's new load."""

    def narrowed(self, carried: np.ndarray, wavelengths: int, goal: Callable[[BaseProblem], Goal]) -> ReroutingKit[D]:
        """For `BaseProblem.narrowed`."""


class Searcher(Protocol):
    """One thread's search. It offers its plans to the incumbent, and never ends."""

    def advance(self) -> None:
        """Work for a moment."""

    @property
    def wants_tighter_bound(self) -> bool:
        """Whether it has tried for long enough that `FlowBound.tighten` is worth its time."""

    @property
    def is_stalled(self) -> bool:
        """The same for the formulation."""


class FlowBound(Protocol[D]):
    """The LP that ignores which wavelength a lightpath has, and the prices that prove its value."""

    first_sweeps: int
    """Enough for prices that can guide the search; `further_sweeps` usually settle the bound."""
    further_sweeps: int

    @property
    def best(self) -> PricedBound: ...

    def prices(self) -> BestPrices: ...

    def improve(self, stop: Stop, sweeps: int, report: Report) -> None: ...

    def polish(self, stop: Stop, enough: Callable[[], bool]) -> None:
        """Go on until the decimals are right too."""

    def tighten(self, incumbent: Incumbent[D], between: Callable[[], None]) -> None:
        """Prove what takes longer than the LP, and still needs no formulation. `between` interrupts long work."""


class GuidingBound(FlowBound[D], Protocol[D]):
    """One whose solution guides a `Rerouter`."""

    @property
    def routes(self) -> D:
        """Those that the LP uses. They have no spectrum."""

    @property
    def guide(self) -> np.ndarray:
        """By resource, the prices that are likely to be nearest the LP's, whatever they prove."""

    def carried(self) -> np.ndarray | None:
        """By demand, the requests that the LP accepts."""


class SpectrumBound(Protocol[D]):
    """The LP that knows which slots are open on each link. It has nothing to add where all of them are."""

    @property
    def best(self) -> ChannelProof | None:
        """None unless it has proven more than the flow bound had by then."""

    @property
    def guide(self) -> ChannelGuide | None:
        """Once `tighten` has ended, if it has set prices."""

    def tighten(self, incumbent: Incumbent[D], between: Callable[[], None]) -> None:
        """As for `FlowBound`."""


class Rerouter(Protocol[D]):
    """One thread's requests, each placed, waiting or blocked, and the moves between. Call `guide` first."""

    wavelengths: int
    tuning: Tuning
    random: np.random.Generator
    heat: float
    """Scales the history that a rip-up leaves."""
    target: float
    """Where requests are chosen, the weight to keep placed or waiting."""
    window: int
    """The most wavelengths that one move looks at."""
    weight: np.ndarray
    """By demand, as the search sees it."""
    demand: np.ndarray
    """By request, as are `placed` and `holds`."""
    placed: np.ndarray

    @property
    def holds(self) -> np.ndarray:
        """What ripping each up costs."""

    @property
    def waiting(self) -> int: ...

    @property
    def moves(self) -> int: ...

    @property
    def work(self) -> int:
        """Vector steps so far: about proportional to time, but the same on every run."""

    def guide(self, prices: np.ndarray, routes: D, tuning: Tuning) -> None:
        """Set the costs from prices by resource, and choose the routes to move among. These hold the given ones."""

    def resize(self, wavelengths: int) -> None:
        """Change the number of wavelengths. Lightpaths on those that go join the queue."""

    def limit_load(self, limit: np.ndarray) -> None:
        """Allow each link so much load, sending any above that to the queue."""

    def load(self, draft: D) -> None:
        """Replace what is placed. The requests left over wait, as do those that do not fit."""

    def rip_up(self, chosen: np.ndarray) -> None:
        """Send the placed ones among the chosen requests to the queue."""

    def wait(self, chosen: np.ndarray) -> None:
        """Of the requests that are not placed, queue the chosen ones and block the others."""

    def forget(self) -> None:
        """Clear the history and the rip-up counts."""

    def advance(self, most: int = ...) -> bool:
        """Make one slice of at most `most` moves. Returns whether any request still waits."""

    def detours(self, least: np.ndarray) -> np.ndarray:
        """By request, whether it costs the objective more than the `least` that its demand could."""

    def position(self) -> list[np.ndarray]:
        """The arrays that say where each request is. Writing an earlier copy back undoes the moves since."""

    def snapshot(self) -> D:
        """What is placed."""


class Straightener(Protocol[D]):
    """Tidies a draft without making its value worse. At the stop, it returns what it has."""

    @property
    def least(self) -> np.ndarray:
        """By demand, the length of the shortest route that it knows."""

    def straightened(self, draft: D) -> D:
        """With requests moved to shorter routes that it knows and that are free, until none is left."""

    def tidied(self, draft: D) -> D:
        """A straightened draft with no shorter free route at all. Blocks of slots are also moved down."""


class Reasons(Protocol):
    """Why requests are blocked in a draft that has been topped up."""

    def blocked(self, tried: int) -> list[Blocked]:
        """`tried` is from `Kit.topped_up`."""

    def unroutable(self, position: int) -> Blocked:
        """The entry for a demand that nothing could serve even in an empty network."""


class Settled(NamedTuple, Generic[D]):
    """The demands for which a draft is proven to accept the most."""

    demands: np.ndarray
    """By demand, whether it is one."""
    draft: D
    """Their lightpaths."""
    prices: np.ndarray
    """By resource, those that prove it."""
