"""`sweep`."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from inspect import signature
from pathlib import Path
from typing import Any

from rwa import limits
from rwa.errors import InputError
from rwa.model import checks
from rwa.model.instance import Instance
from rwa.model.plan import Objective
from rwa.study import workers
from rwa.study.points import SweepPoint, monotone
from rwa.study.store import Store, digest

log = logging.getLogger("rwa")

Network = Instance | Callable[[int], Instance]
MOST_POINTS = 100_000
_OPTIONS = (
    "formulation",
    "pricing",
    "solver",
    "textbook",
    "time_limit",
    "gap",
    "threads",
    "existing",
    "duplex",
    "max_hops",
    "max_km",
)


def sweep(
    networks: Network | Iterable[Network],
    wavelengths: Iterable[int],
    *,
    seeds: Iterable[int] = (0,),
    processes: int | None = None,
    scheduler: str | None = None,
    store: str | Path | None = None,
    fresh: bool = False,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> list[SweepPoint]:
    """Accept the most requests for every network, seed and number of wavelengths.

    A network is an instance, or a function from the seed to one, as for random traffic. `options` go to `solve`.
    Points run in local processes, so a script needs its `if __name__ == "__main__"`, or on the Dask `scheduler`.
    With a `store` folder, finished points are saved there and, unless `fresh`, taken from there.
    `progress` is told the points done and the points in all.
    """
    from rwa.engine import setup, warmup

    counts = sorted({checks.whole(count, "-W (wavelengths)", least=1) for count in wavelengths})
    seeds = list(dict.fromkeys(checks.whole(seed, "a seed") for seed in seeds))
    listed = [networks] if isinstance(networks, Instance) or callable(networks) else list(networks)
    limits.check(len(listed) * len(seeds) * len(counts), MOST_POINTS, "points")
    options, saved = _checked(options), Store(None if store is None else Path(store))

    jobs, keys = [], []
    for name, seed, instance in _series(listed, seeds):
        setup.as_solved(instance, 1, None, *(options.get(name) for name in ("duplex", "max_hops", "max_km")))  # type: ignore[arg-type]
        jobs += [workers.Job(instance, SweepPoint(name, seed, count, "failed"), options) for count in counts]
        keys += [digest(instance, options)] * len(counts)
    done = {} if fresh else {at: point for at, job in enumerate(jobs) if (point := saved.load(keys[at], job.blank))}
    if done:
        log.warning("%d of %d points were finished before, and are taken from %s", len(done), len(jobs), store)
    todo, report = [at for at in range(len(jobs)) if at not in done], progress or (lambda *_: None)
    report(len(done), len(jobs))

    if todo:
        pending = [jobs[at] for at in todo]
        if scheduler is None:
            warmup.warm_up()
            at_once = max(setup.cores() // options.get("threads", 1), 1) if processes is None else processes
            results = workers.locally(pending, checks.whole(at_once, "--processes", least=1))
        else:
            results = workers.on_dask(pending, scheduler)
        with closing(results):
            for position, point in results:
                done[todo[position]] = point
                saved.save(keys[todo[position]], point)
                report(len(done), len(jobs))
    starts = range(0, len(jobs), len(counts) or 1)
    return [point for start in starts for point in monotone([done[start + at] for at in range(len(counts))])]


def _checked(options: dict[str, Any]) -> dict[str, Any]:
    """The options that differ from their defaults; a bad one fails here, not at every point."""
    from rwa.engine import api, setup

    if unknown := options.keys() - set(_OPTIONS):
        raise InputError(f"a sweep has no option {unknown.pop()!r}")
    defaults = {name: parameter.default for name, parameter in signature(api.solve).parameters.items()}
    chosen = defaults | options
    setup.seconds(chosen["time_limit"])
    setup.threads(chosen["threads"])
    checks.real(chosen["gap"], "--gap", 0, 1)
    setup.method(chosen["formulation"], Objective.MAX_ACCEPTED, chosen["pricing"], chosen["solver"], False, 0)
    return {name: value for name, value in options.items() if value != defaults[name]}


def _series(networks: Sequence[Network], seeds: Sequence[int]) -> Iterable[tuple[str, int, Instance]]:
    names: dict[str, int] = {}
    for position, network in enumerate(networks):
        for seed in seeds:
            instance = network if isinstance(network, Instance) else network(seed)
            name = (
                instance.name
                if names.setdefault(instance.name, position) == position
                else f"{instance.name} ({position + 1})"
            )
            yield name, seed, replace(instance)  # a copy has no origin, which workers do not need
