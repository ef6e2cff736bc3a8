"""An instance as the algorithms see it. Planning constraints enter here and nowhere else."""

from rwa.problem.assignment import Assignment
from rwa.problem.problem import Constraint, Problem, WavelengthClass

__all__ = ["Assignment", "Constraint", "Problem", "WavelengthClass"]
