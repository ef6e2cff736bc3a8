"""Diving: giving wavelengths to columns one after another, and pricing in between for what is left."""

import numpy as np

from rwa.colgen.forecast import Forecast
from rwa.colgen.loop import Generator
from rwa.colgen.relaxation import Relaxation
from rwa.colgen.rounding import WHOLE, deal

_MANY_DEMANDS = 100
"""From here on, solving the LP again for each wavelength takes too long."""
_ROUNDS, _LAST_ROUNDS, _LAST_WAVELENGTHS = 4, 16, 12
"""Of pricing after each wavelength. The last few are the hard ones to fill, and get more."""
_TRACE = 0.01
"""A weight that a forecast cannot tell from none."""


def dive(generator: Generator, root: Relaxation, wavelengths: int, effort: int = 1) -> None:
    """`effort` multiplies the pricing of a dive by forecast."""
    run = generator.run
    if not run.problem.better(run.rounded(root.value), run.value):
        return
    run.phase("diving")
    if len(run.problem.positions) >= _MANY_DEMANDS and generator.pricers.heuristics:
        _by_forecast(generator, root, wavelengths, effort)
    else:
        _by_lp(generator, root, wavelengths)


def _by_forecast(generator: Generator, root: Relaxation, wavelengths: int, effort: int) -> None:
    run, master, forecast = generator.run, root.master, Forecast(root)
    # The root keeps its own centre, since duals with fixed columns say nothing about it.
    scratch = Relaxation(master, root.bound)
    free, missing = np.array([group.size for group in master.groups]), run.problem.demands.requests.copy()
    while free.any() and (missing > 0).any():
        for _ in range(effort * (_ROUNDS if free.sum() > _LAST_WAVELENGTHS else _LAST_ROUNDS)):
            forecast.advance()
            forecast.add(*generator.pricing.first_gain(scratch, forecast.standing, generator.pricers.quick))
        forecast.advance()
        hoped = forecast.value + forecast.doubt * (1 if run.problem.maximising else -1)
        if not run.problem.better(run.rounded(hoped), run.value):
            return
        entries = forecast.standing.entries
        spare = (forecast.weights - forecast.fixed) * (free[[at for at, _ in entries]] > 0)
        if spare.max(initial=0) < _TRACE:
            break
        forecast.fix_one_more(chosen := int(np.argmax(spare)))
        at, column = entries[chosen]
        free[at] -= 1
        missing -= column.features[: len(missing)]
    run.offer(deal(master, forecast.fixed, wavelengths, forecast.standing.entries))


def _by_lp(generator: Generator, root: Relaxation, wavelengths: int) -> None:
    """Round up the column nearest to its next whole weight, price heuristically, and repeat."""
    run = generator.run
    relaxation = generator.relaxation(root.master.groups, root.bound)
    master = relaxation.master

    def as_good_as_possible() -> bool:
        return not run.problem.better(run.rounded(root.bound), run.rounded(relaxation.value))

    while True:
        generator.improve(relaxation, as_good_as_possible, exact=lambda: not generator.pricers.heuristics)
        if not run.problem.better(run.rounded(relaxation.value), run.value):
            return
        weights = master.weights(relaxation.x)
        whole = np.floor(weights + WHOLE)
        run.offer(deal(master, whole, wavelengths))
        if (weights - whole).max(initial=0) < WHOLE:
            return
        whole[np.argmax(weights - whole)] += 1
        for column in np.flatnonzero(whole).tolist():
            master.fix_at_least(column, whole[column])
