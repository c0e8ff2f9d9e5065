"""The whole model: its families of constraints, and its translation for HiGHS."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from pyomo.core import Constraint, ConstraintList, Objective, Var, maximize
from pyomo.repn.standard_repn import generate_standard_repn

from xl_ipmps.plant.plan import Formulation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.solvers.linear.program import Program, Terms
from xl_ipmps.solvers.milp import loads, machines, objectives, quantities, routes, supplies
from xl_ipmps.solvers.milp.dominance import leaders
from xl_ipmps.solvers.milp.layout import Layout
from xl_ipmps.solvers.milp.variables import Linear, Variables

Family = Callable[[Variables], Iterator[Linear]]
"""Yields constraints. It also adds the variables that it is the first to need, so order counts."""

FAMILIES: dict[Formulation, tuple[Family, ...]] = {
    "corrected": (
        quantities.demand,
        quantities.made_or_not,
        quantities.one_route,
        quantities.units_left,
        quantities.one_mode,
        quantities.moving_batch,
        loads.whole_loads,
        quantities.twins_in_order,
        routes.release,
        quantities.batches_in_order,
        routes.precedence,
        loads.load_lags,
        routes.capacity,
        machines.either_order,
        machines.running_first,
        machines.triangle_cuts,
        machines.setups,
        machines.no_overlap,
        machines.no_circles,
        machines.budgets,
        machines.load_cuts,
        supplies.setters,
        supplies.materials,
        objectives.minutes_late,
    ),
    "paper": (
        quantities.demand,
        quantities.published_batches,
        routes.release,
        routes.precedence,
        routes.capacity,
        machines.either_order,
        machines.no_overlap,
        machines.no_circles,
        machines.load_cuts,
    ),
}


class Model:
    """A Pyomo model, `variables.model`, and the same as a `program`. Both maximise net profit.

    `with_finish` adds a variable for the end of all work. Pyomo's own interfaces to HiGHS redirect
    the whole process's output while they solve, which is not safe beside other threads.
    """

    def __init__(
        self, problem: Problem, formulation: Formulation, with_finish: bool = False
    ) -> None:
        self.layout = Layout(problem, published=formulation == "paper")
        self.variables = Variables(self.layout)
        self.program = Program()
        self._families = FAMILIES[formulation] + (objectives.finish,) * with_finish
        self._columns: dict[int, int] = {}

    def build(self, over: Callable[[], bool]) -> bool:
        """Build the model, unless time is `over` first; say whether it is complete."""
        return not any(over() for _ in self._building())

    def linear(self, expression: Linear) -> tuple[float, Terms]:
        """The constant and the program's terms of a Pyomo expression."""
        form = generate_standard_repn(expression, quadratic=False)
        columns = (self._columns[id(variable)] for variable in form.linear_vars)
        return form.constant, list(zip(columns, form.linear_coefs, strict=True))

    def keep(self, expression: Linear, least: float) -> None:
        """From now on, `expression` must be at `least` that."""
        constant, terms = self.linear(expression)
        if terms:
            self.program.row(terms, least=least - constant)
            name = f"kept_{len(self.program.row_ends)}"
            self.variables.model.add_component(name, Constraint(expr=expression >= least))

    def _building(self) -> Iterator[None]:
        """Yields after each small piece of work."""
        yield from self.layout.building()
        if not self.layout.published:
            self.variables.leader = leaders(self.layout)
        model = self.variables.model
        for family in self._families:
            model.add_component(f"{family.__name__}_rule", constraints := ConstraintList())
            for constraint in family(self.variables):
                if constraint is False:
                    constraints.add(self.variables.binary("impossible", family.__name__) >= 2)
                elif constraint is not True:
                    constraints.add(constraint)
                yield
        model.net_profit = Objective(expr=objectives.net_profit(self.variables), sense=maximize)
        yield from self._exporting()

    def _exporting(self) -> Iterator[None]:
        model, program = self.variables.model, self.program
        for variable in model.component_data_objects(Var):
            column = program.column(*variable.bounds, whole=variable.is_integer())
            self._columns[id(variable)] = column
            yield
        program.maximise(*self.linear(model.net_profit.expr))
        for family in self._families:
            for constraint in getattr(model, f"{family.__name__}_rule").values():
                least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
                constant, terms = self.linear(body)
                least = -math.inf if least is None else least - constant
                program.row(terms, least=least, most=math.inf if most is None else most - constant)
                yield
