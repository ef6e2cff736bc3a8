"""The queue and the channels' costs, which the rerouters of both solvers keep alike."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Generic, Protocol, TypeVar

import numpy as np

from rwa.base import work
from rwa.base.stop import Stop
from rwa.kernels import lanes, occupancy
from rwa.kernels.reroute import DemandCosts, MoveSettings
from rwa.kernels.scan import WINDOW
from rwa.solver.problem import BaseProblem
from rwa.solver.search.costs import tempered
from rwa.solver.tuning import HOLD, LEARNING

NO_LIMIT = 2**31 - 1
SLICE_WORK = 2_000_000
"""Vector steps in one call of the kernel: some milliseconds, so that a stop is noticed soon."""
_WORK_PER_SLICE, _WORK_PER_STEP = 1.5e-4, 5e-9
_FIRST_GUESS = 200
"""Of the steps in a move."""
# When moves are undone, history, rip-up counts and the random stream go on, so that the next try takes another course.
_NEVER_UNDONE = ("history", "token_history", "ripups", "stream", "counters")
_QUEUE_COUNTERS = ("taken", "queued", "blocked", "unblocked_weight")


class RequestArrays(Protocol):
    """What the kernels of both solvers hold by request."""

    @property
    def demand(self) -> np.ndarray: ...

    @property
    def placed(self) -> np.ndarray: ...

    @property
    def ripups(self) -> np.ndarray: ...

    @property
    def queue(self) -> np.ndarray: ...

    @property
    def blocked(self) -> np.ndarray: ...

    @property
    def counters(self) -> np.ndarray: ...

    def _asdict(self) -> Mapping[str, np.ndarray]: ...


class ChannelArrays(Protocol):
    """What they hold by row and wavelength, and the `limit` by row. A row is a link."""

    @property
    def history(self) -> np.ndarray: ...

    @property
    def hold(self) -> np.ndarray: ...

    @property
    def owner(self) -> np.ndarray: ...

    @property
    def limit(self) -> np.ndarray: ...

    def _asdict(self) -> Mapping[str, np.ndarray]: ...


R = TypeVar("R", bound=RequestArrays)
C = TypeVar("C", bound=ChannelArrays)


class BaseRerouter(ABC, Generic[R, C]):
    """Part of a `Rerouter`, whose protocol describes the public members. A subclass ends its set-up with `_begin`."""

    def __init__(self, problem: BaseProblem, requests: R, channels: C, seed: tuple[int, ...], stop: Stop) -> None:
        self._problem, self.requests, self.channels, self.stop = problem, requests, channels, stop
        self.demand, self.placed, self._counters = requests.demand, requests.placed, requests.counters[0]
        self.random = np.random.default_rng(seed)
        self.tuning = LEARNING
        self.wavelengths = 0
        self.target = math.inf
        self.heat = 1.0
        self.window = WINDOW
        self.weight = tempered(problem, problem.demands.weight)
        self._demands = problem.demands._replace(weight=self.weight)
        count = len(problem.positions)
        self.costs = DemandCosts(
            hold=np.zeros(count), gain=np.zeros(count), least_cost=np.zeros(count), wide_credit=np.zeros(count, np.int8)
        )

    def _begin(self, wavelengths: int) -> None:
        """Every request starts in the queue, the long ones first."""
        self.resize(wavelengths)
        self.wait(np.ones(len(self.demand), bool))

    @abstractmethod
    def rip_up(self, chosen: np.ndarray) -> None: ...

    @abstractmethod
    def _open(self, wavelengths: int) -> np.ndarray:
        """By row and wavelength, whether it may be used."""

    @abstractmethod
    def _above(self, wavelengths: int) -> np.ndarray:
        """By request, whether it lies beyond so many wavelengths."""

    @abstractmethod
    def _adopt(self, history: np.ndarray, hold: np.ndarray, owner: np.ndarray, kept: int) -> None:
        """Take these resized arrays into use, and resize all others. The first `kept` wavelengths are unchanged."""

    @property
    def holds(self) -> np.ndarray:
        return self.costs.hold[self.demand]

    @property
    def waiting(self) -> int:
        return int(self._counters["queued"] - self._counters["taken"])

    @property
    def moves(self) -> int:
        return int(self._counters["moves"])

    @property
    def work(self) -> int:
        return int(self._counters["work"])

    @contextmanager
    def _slice(self, most: int) -> Iterator[None]:
        """Around a call of the kernel for at most so many moves."""
        self.stop.check(_WORK_PER_SLICE)
        steps = self.work
        expected = min(most * (steps + _FIRST_GUESS) / (self.moves + 1), SLICE_WORK)
        with work.apart(_WORK_PER_STEP * expected):
            yield
        work.owe(_WORK_PER_STEP * (self.work - steps - expected))

    def resize(self, wavelengths: int) -> None:
        if wavelengths < self.wavelengths:
            self.rip_up(self._above(wavelengths))
        old, kept, closed = self.channels, min(wavelengths, self.wavelengths), ~self._open(wavelengths)
        rows, columns = len(old.limit), -(-wavelengths // lanes.WIDTH) * lanes.WIDTH
        history, hold = lanes.aligned(rows, columns, lanes.CLOSED), lanes.aligned(rows, columns, 0)
        history[:, :wavelengths] = closed * np.uint16(lanes.CLOSED)
        owner = np.full((rows, columns), occupancy.FREE, np.int32)
        for new, before in ((history, old.history), (hold, old.hold), (owner, old.owner)):
            new[:, :kept] = before[:, :kept]
        self.wavelengths = wavelengths
        self._adopt(history, hold, owner, kept)

    def forget(self) -> None:
        self.requests.ripups[:] = 0
        usable = self._open(self.wavelengths) & (self.channels.limit > 0)[:, None]
        self.channels.history[:, : self.wavelengths] = ~usable * np.uint16(lanes.CLOSED)

    def wait(self, chosen: np.ndarray) -> None:
        requests, demands = self.requests, self._problem.demands
        queued, blocked = np.flatnonzero(chosen & ~requests.placed), np.flatnonzero(~chosen & ~requests.placed)
        hops = self._problem.fewest_hops + self.random.random(len(demands.source))
        rank = hops / demands.weight if self._problem.maximising else -hops
        requests.queue[: len(queued)] = queued[np.argsort(rank[requests.demand[queued]], kind="stable")]
        requests.blocked[: len(blocked)] = blocked
        self._set_queue(len(queued), len(blocked))
        self._counters["unblocked_weight"] = self.weight[self.demand][chosen | requests.placed].sum()

    def _set_queue(self, queued: int, blocked: int) -> None:
        self._counters["taken"], self._counters["queued"], self._counters["blocked"] = 0, queued, blocked

    def position(self) -> list[np.ndarray]:
        named = {**self.requests._asdict(), **self.channels._asdict()}
        arrays = [array for name, array in named.items() if name not in _NEVER_UNDONE]
        return arrays + [self.requests.counters[name] for name in _QUEUE_COUNTERS]

    def _settings(self, scale: float = 1, greedy_from: int = -1) -> MoveSettings:
        """`scale` is what all costs were multiplied by."""
        tuning, count = self.tuning, len(self.requests.demand)
        rise = scale * tuning.rise * self.heat
        return MoveSettings(
            target=float(self.target),
            rise=rise,
            fade=tuning.fade * rise / max(count / 100, 1),
            ripup_growth=float(tuning.ripup_growth),
            forgetting=tuning.forgetting / count,
            voluntary=round(1024 * tuning.voluntary),
            rivals=tuning.rivals,
            draws=tuning.draws,
            surcharge=round(scale * HOLD),
            window=self.window,
            greedy_from=greedy_from,
        )
