"""Everything that a formulation, a pricing strategy or an LP back end needs. docs/plugins.md shows the way."""

from rwa.base.stop import Stop, Stopped
from rwa.colgen.columns import Configuration, Route
from rwa.colgen.formulation import ColumnGeneration
from rwa.colgen.master import Master
from rwa.colgen.task import Priced, Pricer, PricingTask, TooManyRoutes
from rwa.lp.program import ModelTooLarge, Program, Session, Solution, Solver, SolverFailure
from rwa.solver.problem import Constraint
from rwa.solver.run import LpBound
from rwa.solver.single.problem import Problem
from rwa.solver.single.run import Formulation, Run
from rwa.solver.ways.run import WayFormulation, WayRun
from rwa.solver.ways.view import WayView
from rwa.solver.ways.way import Segment, Way

__all__ = [
    "ColumnGeneration",
    "Configuration",
    "Constraint",
    "Formulation",
    "LpBound",
    "Master",
    "ModelTooLarge",
    "Priced",
    "Pricer",
    "PricingTask",
    "Problem",
    "Program",
    "Route",
    "Run",
    "Segment",
    "Session",
    "Solution",
    "Solver",
    "SolverFailure",
    "Stop",
    "Stopped",
    "TooManyRoutes",
    "Way",
    "WayFormulation",
    "WayRun",
    "WayView",
]
