"""Adding every blocked request for which there is room."""

from contextlib import suppress

from rwa.base.stop import Stop, Stopped
from rwa.kernels.continuity import next_opening, spectrum_of
from rwa.kernels.routes import GAVE_UP, scratch_for
from rwa.solver import network
from rwa.solver.blocking import shortfall
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.problem import Problem


def topped_up(problem: Problem, assignment: Assignment, stop: Stop) -> tuple[Assignment, int]:
    """The lightpaths, and every further one for which some wavelength is free along some route within reach.

    Also returns how many demands were tried before the stop.
    """
    short = shortfall(problem, assignment)
    if not short.any():
        return assignment, len(short)
    spectrum = spectrum_of(problem.free_channels(assignment, problem.wavelengths), problem.nodes)
    scratch = scratch_for(problem.graph)
    added: list[tuple[int, int, list[int]]] = []
    tried, gave_up = 0, len(short)
    with suppress(Stopped):
        for first, end in network.batches(problem.graph, problem.demands, stop, spectrum.free.shape[1]):
            demand, fresh = first, True
            while True:
                found = next_opening(problem.graph, problem.demands, spectrum, short[:end], demand, fresh, scratch)
                (demand, wavelength, hops), fresh = found, False
                if demand < 0:
                    break
                if hops == GAVE_UP:
                    short[demand], gave_up = 0, min(gave_up, demand)
                    continue
                short[demand] -= 1
                added.append((demand, wavelength, scratch.route[:hops][::-1].tolist()))
                tried = demand
                stop.check()
            tried = end
    return assignment + Assignment.of(added), min(tried, gave_up)
