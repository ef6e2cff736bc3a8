"""A ring of four sites, on which a cut of a-b leaves one detour."""

from dataclasses import replace

import rwa
from tests.support import cables, network


def ring(demands, wavelengths=2, closed=None, **settings):
    """`closed` has the unavailable wavelengths of some cables."""
    fibres = cables(("ab", 10), ("bc", 10), ("cd", 10), ("da", 10))
    fibres = [replace(f, unavailable=(closed or {}).get(f.source + f.target, ())) for f in fibres]
    return network(fibres, demands, wavelengths, duplex=True, **settings)


def contested():
    """The detour of a-b has room for both requests on each cable, but for one from end to end."""
    return rwa.solve(ring([rwa.Demand("a", "b", service=name) for name in ("one", "two")], 3, {"bc": [1], "da": [2]}))


def named(failures, name):
    return next(failure for failure in failures if failure.name == name)
