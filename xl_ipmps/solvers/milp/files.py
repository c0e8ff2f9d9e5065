"""The MILP for use elsewhere: as a Pyomo model, or as the text of an LP or MPS file."""

from __future__ import annotations

import math
import re
import tempfile
from pathlib import Path
from typing import Any

from pyomo.core import Constraint, Objective, Var
from pyomo.repn import plugins

from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.plan import Formulation
from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.solvers.milp import objectives
from xl_ipmps.solvers.milp.formulations import check_milp
from xl_ipmps.solvers.milp.model import Model
from xl_ipmps.solvers.milp.size import pairs

MOST_PAIRS = 250_000
_LONGEST_NAME = 80
"""CBC allows 100 letters, and Pyomo adds some."""


def pyomo_model(
    problem: Problem, formulation: Formulation = "corrected", max_lateness: float | None = None
) -> Any:
    """See `xl_ipmps.pyomo_model`."""
    check_milp(problem, formulation)
    if (size := pairs(problem)) > MOST_PAIRS:
        message = f"The MILP would sequence {size:,} pairs of steps; the limit is {MOST_PAIRS:,}."
        raise InputError([Finding(message, "Take fewer products or orders.")])
    if not instance_of(problem).complete:
        message = "The plant has more ways to split or route a batch than the MILP holds."
        raise InputError([Finding(message, "Lower Batches, or give each sub-assembly one route.")])
    if max_lateness is not None and not 0 <= max_lateness < math.inf:
        raise InputError([Finding(f"The most lateness is {max_lateness}.", "Use 0 or more.")])
    built = Model(problem, formulation, with_finish=not problem.priced)
    built.build(lambda: False)
    v, model = built.variables, built.variables.model
    if any(v.shop.lines[number].importance for number in v.late):
        model.lateness = Var(bounds=(0, max_lateness))
        model.lateness_rule = Constraint(expr=model.lateness == objectives.lateness(v))
    if not problem.priced:
        first = hasattr(model, "lateness") and max_lateness is None
        model.net_profit.deactivate()
        name, measure = (
            ("least_lateness", model.lateness) if first else ("earliest_finish", v.finish)
        )
        model.add_component(name, Objective(expr=measure))
    return model


def text_of(model: Any, kind: str) -> bytes:
    """`model` as a file of that `kind`, lp or mps."""
    plugins.load()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"model.{kind}")
        model.write(str(file), io_options={"labeler": Labeler()})
        return file.read_bytes()


class Labeler:
    """Names such as start(Bed.step10), cut where they are too long, and never two alike."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __call__(self, part: Any) -> str:
        name, index = part.parent_component().local_name, part.index()
        if index is not None:
            name += f"({re.sub(r'[^A-Za-z0-9_.,]', '_', str(index))})"
        if len(name) > _LONGEST_NAME or name in self._taken:
            name = f"{name[:_LONGEST_NAME]}#{len(self._taken)}"
        self._taken.add(name)
        return str(name)
