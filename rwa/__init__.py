"""Routing and wavelength assignment for optical networks, with proven bounds.

>>> instance = rwa.read("network.xml")
>>> plan = rwa.solve(instance, wavelengths=40)
>>> rwa.write(plan, "plan.html")
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rwa.engine.api import Progress, bound, compare, solve
    from rwa.errors import InputError, Interrupted, NoPlanError, PluginError, RwaError, SolverError
    from rwa.files.paths import verify
    from rwa.files.reading import read, read_plan
    from rwa.files.writing import write
    from rwa.model.instance import Demand, Fibre, Instance, Node
    from rwa.model.plan import Blocked, Bound, Certificate, Lightpath, Objective, Plan
    from rwa.registry import plugins
    from rwa.study.points import SweepPoint
    from rwa.study.sweeping import sweep
    from rwa.verification import Verdict

__version__ = "0.1.0"

__all__ = [
    "Blocked",
    "Bound",
    "Certificate",
    "Demand",
    "Fibre",
    "InputError",
    "Instance",
    "Interrupted",
    "Lightpath",
    "NoPlanError",
    "Node",
    "Objective",
    "Plan",
    "PluginError",
    "Progress",
    "RwaError",
    "SolverError",
    "SweepPoint",
    "Verdict",
    "bound",
    "compare",
    "plugins",
    "read",
    "read_plan",
    "solve",
    "sweep",
    "verify",
    "write",
]

# Lightest first: a name is looked up in this order, so that reading a file never loads the compiler.
_HOMES = (
    "errors",
    "model.instance",
    "model.plan",
    "registry",
    "files.reading",
    "files.writing",
    "verification",
    "files.paths",
    "study.points",
    "study.sweeping",
    "engine.api",
)


def __getattr__(name: str) -> Any:
    for home in _HOMES if name in __all__ else ():
        if (found := getattr(import_module(f"rwa.{home}"), name, None)) is not None:
            globals()[name] = found
            return found
    raise AttributeError(f"module 'rwa' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
