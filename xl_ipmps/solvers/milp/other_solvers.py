"""Any solver that Pyomo has an interface to, in place of the built-in HiGHS."""

from __future__ import annotations

import math
from subprocess import TimeoutExpired
from typing import Any

import numpy as np
import pyomo.environ  # noqa: F401 (registers the solvers)
from pyomo.core import Objective, Var
from pyomo.opt import SolverFactory, SolverStatus, TerminationCondition

from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.solvers.linear.highs import Outcome
from xl_ipmps.solvers.milp.model import Model
from xl_ipmps.solvers.milp.variables import Linear

_INFEASIBLE = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)
_LONGEST = 10**6
_NO_GAP = {"gurobi": "MIPGap", "highs": "mip_rel_gap"}
"""These would stop within 0.01% of their bound, which is no proof."""


def interface(name: str) -> Any:
    """Raises InputError unless Pyomo knows the solver, and finds it on this computer."""
    # Pyomo would take any other name for that of a program, and run it.
    if name not in SolverFactory or name.startswith("_"):
        remedy = "Use one of its names, such as cbc, glpk, gurobi, cplex or scip."
        raise InputError([Finding(f'Pyomo has no solver "{name}".', remedy)])
    solver = SolverFactory(name)
    if not solver.available(exception_flag=False):
        remedy = "Install it where Pyomo finds it, or leave it out to use HiGHS."
        raise InputError([Finding(f'The solver "{name}" is not installed.', remedy)])
    return solver


def solve_with(name: str, model: Model, objective: Linear, seconds: float) -> Outcome:
    """Maximise `objective`. The bound is the one that the solver reports, whatever its status.

    It is asked to minimise, because interfaces disagree on the sign of a maximum's bound.
    """
    pyomo = model.variables.model
    pyomo.net_profit.deactivate()
    pyomo.del_component("goal")
    pyomo.goal = Objective(expr=-objective)
    # Its plan must be back, through files, before the solve's own time is up.
    limit = {"timelimit": max(1, math.floor(0.9 * seconds - 1))} if seconds < _LONGEST else {}
    solver = interface(name)
    for family, option in _NO_GAP.items():
        if family in name:
            solver.options[option] = 0
    try:
        results = solver.solve(pyomo, load_solutions=False, **limit)
    except TimeoutExpired:
        return Outcome(None, math.inf, finished=False)
    if (ending := results.solver.termination_condition) in _INFEASIBLE:
        return Outcome(None, -math.inf, finished=True)
    values = None
    if len(results.solution):
        results.solver.status = SolverStatus.ok  # or Pyomo warns of a time limit that we set
        pyomo.solutions.load_from(results)
        variables = pyomo.component_data_objects(Var)
        values = np.array(
            [each.lb if each.value is None else each.value for each in variables], float
        )
    bound = results.problem.lower_bound
    bound = -bound if isinstance(bound, int | float) and abs(bound) < 1e30 else math.inf
    return Outcome(values, bound, finished=ending == TerminationCondition.optimal)
