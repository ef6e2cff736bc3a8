"""`sweep`."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

from rwa.base import checks, limits, notes
from rwa.base.child import cores
from rwa.base.errors import InputError
from rwa.engine.options import Options
from rwa.files.design import Design
from rwa.files.origin import origin_of
from rwa.files.paths import InstanceOrPath
from rwa.files.redesigning import to_plan_on
from rwa.model.instance import Instance
from rwa.model.points import SweepPoint, monotone
from rwa.study import executors
from rwa.study.points import PointStore, digest, takes_old_points

log = logging.getLogger("rwa")

Network = InstanceOrPath | Callable[[int], Instance]
MOST_POINTS = 100_000
_OPTIONS = {field.name for field in fields(Options)} - {"wavelengths", "objective", "seed", "start"}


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
    counts = sorted({checks.whole(count, "-W (wavelengths)", least=1) for count in wavelengths})
    seeds = list(dict.fromkeys(checks.whole(seed, "a seed") for seed in seeds))
    listed = [networks] if isinstance(networks, Instance | str | PathLike) or callable(networks) else list(networks)
    limits.check(len(listed) * len(seeds) * len(counts), MOST_POINTS, "points")
    design = Design(**{field.name: options.pop(field.name) for field in fields(Design) if field.name in options})
    options, saved = _checked(options), PointStore(store)

    jobs, keys, kernels = [], [], set[str]()
    for name, seed, instance in _series(listed, seeds, design, Options(wavelengths=max(counts, default=1), **options)):
        kernels.update(_kernels(instance, max(counts, default=1), options))
        weighted = "weigh_by_rate" in options or any(demand.weight != 1 for demand in instance.demands)
        blank = SweepPoint(name, seed, 0, "failed", weighted=weighted)
        jobs += [executors.Job(instance, replace(blank, wavelengths=count), options) for count in counts]
        keys += [(digest(instance, options), takes_old_points(instance, options))] * len(counts)
    loaded = (
        () if fresh else (saved.load(key, job.blank, or_old) for job, (key, or_old) in zip(jobs, keys, strict=True))
    )
    done = {at: point for at, point in enumerate(loaded) if point}
    if done:
        log.warning("%d of %d points were finished before, and are taken from %s", len(done), len(jobs), store)
    if saved.old_points:
        log.warning("%d of them are from release 0.1; --fresh solves them again", saved.old_points)
    todo, report = [at for at in range(len(jobs)) if at not in done], progress or (lambda *_: None)
    report(len(done), len(jobs))

    if todo:
        results = _solved([jobs[at] for at in todo], sorted(kernels), options.get("threads", 1), processes, scheduler)
        with closing(results):
            for position, point in results:
                done[todo[position]] = point
                saved.save(keys[todo[position]][0], point)
                report(len(done), len(jobs))
    saved.prune()
    starts = range(0, len(jobs), len(counts) or 1)
    return [point for start in starts for point in monotone([done[start + at] for at in range(len(counts))])]


def _kernels(instance: Instance, wavelengths: int, options: dict[str, Any]) -> Sequence[str]:
    """Those that its points need. What no point could solve is refused here, once."""
    from rwa.engine.setup import task_of
    from rwa.engine.situation import situation_of

    around_lit = ["channels"] * ("existing" in options or bool(instance.lit))
    # A diverse demand may name a lit service, and a repair adds those that its cut hits.
    if not ("cut" in options or any(demand.diverse_from for demand in instance.demands)):
        options = options | dict[str, Any](existing="none")
    widest = Options(wavelengths=wavelengths, **options)
    return [*task_of(situation_of(instance, widest), widest).kernels(), *around_lit]


def _solved(
    jobs: list[executors.Job], kernels: Sequence[str], threads: int, processes: int | None, scheduler: str | None
) -> executors.Results:
    from rwa.compilation.warmup import warm_up

    if scheduler is not None:
        return executors.remotely(jobs, scheduler)
    warm_up(parts=kernels)
    at_once = max(cores() // threads, 1) if processes is None else processes
    return executors.locally(jobs, checks.whole(at_once, "--processes", least=1))


def _checked(options: dict[str, Any]) -> dict[str, Any]:
    """The options that differ from their defaults; a bad one fails here, not at every point."""
    if unknown := options.keys() - _OPTIONS:
        raise InputError(f"a sweep has no option {unknown.pop()!r}")
    chosen, defaults = Options(**options), Options()
    return {name: getattr(chosen, name) for name in options if getattr(chosen, name) != getattr(defaults, name)}


def _series(
    networks: Sequence[Network], seeds: Sequence[int], design: Design, options: Options
) -> Iterable[tuple[str, int, Instance]]:
    from rwa.engine.situation import situation_of

    def designed(network: InstanceOrPath) -> Instance:
        """A copy has no origin, which workers do not need. So what only that shows to be in doubt is refused here."""
        instance = to_plan_on(network, design, options.duplex is False, options.unlit)
        if (origin := origin_of(instance)) and (origin.typed or origin.straight_lines):
            with notes.muted():
                situation_of(instance, options)
        return replace(instance)

    names: dict[str, int] = {}
    for position, network in enumerate(networks):
        instances = map(designed, map(network, seeds)) if callable(network) else [designed(network)] * len(seeds)
        for seed, instance in zip(seeds, instances, strict=True):
            name = (
                instance.name
                if names.setdefault(instance.name, position) == position
                else f"{instance.name} ({position + 1})"
            )
            yield name, seed, instance
