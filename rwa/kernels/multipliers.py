"""The method of multipliers on a linear program, one variable at a time."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import below, inlined, kernel

_FLAT = 1e-30
"""The curvature of a variable that is in no row."""


class Rows(NamedTuple):
    lower: np.ndarray
    upper: np.ndarray
    stiffness: np.ndarray
    """How far the row's dual moves for each unit by which it is broken."""
    dual: np.ndarray
    activity: np.ndarray


class Variables(NamedTuple):
    gain: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    x: np.ndarray
    first: np.ndarray
    """Variable v has the `coefficient[first[v] : first[v + 1]]`, in those of `row`."""
    row: np.ndarray
    coefficient: np.ndarray


@inlined
def _charge(rows: Rows, row: int) -> float:
    """The dual that the row would have if it were moved now."""
    pulled = rows.dual[row] + rows.stiffness[row] * rows.activity[row]
    above, under = pulled - rows.stiffness[row] * rows.upper[row], pulled - rows.stiffness[row] * rows.lower[row]
    return max(above, 0.0) + min(under, 0.0)


@inlined
def _visit(rows: Rows, variables: Variables, at: int, charges: np.ndarray) -> None:
    reduced, curvature = variables.gain[at], _FLAT
    for entry in range(variables.first[at], variables.first[at + 1]):
        reduced -= variables.coefficient[entry] * charges[variables.row[entry]]
    if reduced <= 0 and variables.x[at] == variables.lower[at]:
        return
    for entry in range(variables.first[at], variables.first[at + 1]):
        curvature += variables.coefficient[entry] ** 2 * rows.stiffness[variables.row[entry]]
    moved = min(max(variables.x[at] + reduced / curvature, variables.lower[at]), variables.upper[at])
    step, variables.x[at] = moved - variables.x[at], moved
    if step:
        for entry in range(variables.first[at], variables.first[at + 1]):
            row = variables.row[entry]
            rows.activity[row] += step * variables.coefficient[entry]
            charges[row] = _charge(rows, row)


@kernel
def sweep(
    rows: Rows,
    variables: Variables,
    sweeps: int,
    pace: float,
    order: np.ndarray,
    charges: np.ndarray,
    stream: np.ndarray,
) -> None:
    """Visit every variable, and then move the duals the share `pace` of the way to the `charges`; so many times."""
    for _ in range(sweeps):
        for row in range(len(charges)):
            charges[row] = _charge(rows, row)
        for place in range(len(order)):
            other = place + below(stream, len(order) - place)
            order[place], order[other] = order[other], order[place]
            _visit(rows, variables, order[place], charges)
        for row in range(len(charges)):
            rows.dual[row] += pace * (charges[row] - rows.dual[row])
