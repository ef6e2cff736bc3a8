"""A plan in the least time, for instances so large that even the first plan takes seconds."""

import numpy as np

from rwa.base import limits
from rwa.base.stop import Stop
from rwa.kernels.continuity import Fitted, first_fit, spectrum_of
from rwa.kernels.routes import scratch_for
from rwa.solver import network
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.problem import Problem


def first_fit_plan(problem: Problem, stop: Stop) -> Assignment:
    """Each request takes one fixed route of fewest hops, on the lowest free wavelength. Some may be left out."""
    demands, scratch = problem.demands, scratch_for(problem.graph)
    wavelengths = min(problem.useful_wavelengths, limits.CHANNELS // len(problem.fibres), limits.WAVELENGTHS)
    spectrum = spectrum_of(problem.open_channels(wavelengths), problem.nodes)
    demand = network.demand_by_request(demands)
    hops = problem.fewest_hops[demand]
    fitted = Fitted(
        wavelength=np.full(len(demand), -1, np.int32),
        start=np.cumsum(hops) - hops,
        arcs=np.empty(hops.sum(), np.int32),
        hops=problem.fewest_hops,
        lowest_word=np.zeros(problem.links, np.int64),
    )
    request = 0
    for first, end in network.batches(problem.graph, demands, stop):
        request = first_fit(problem.graph, demands, spectrum, first, end, request, fitted, scratch)
    return Assignment(demand, fitted.wavelength, hops.astype(np.int32), fitted.arcs).where(fitted.wavelength >= 0)
