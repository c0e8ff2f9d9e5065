"""The mix search's kernels: its timing against the checker, and its simplex against HiGHS."""

import numpy as np
import pytest

from benchmarks.generator import from_name
from tests.support.plants import random_features, random_plant
from xl_ipmps.plant.checker import check
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.solvers import search
from xl_ipmps.solvers.linear.highs import solve
from xl_ipmps.solvers.linear.program import Program
from xl_ipmps.solvers.run import Run
from xl_ipmps.solvers.search.kernels import simplex
from xl_ipmps.solvers.search.kernels.records import NEVER, TABLEAU, VARIABLE, Lp
from xl_ipmps.solvers.search.layout import Layout, filled
from xl_ipmps.solvers.search.walker import Walker


def test_compiled_starts_are_those_of_the_plan_and_late_where_the_checker_says_so():
    verdicts = []
    plants = [random_plant(seed, random_features(seed)) for seed in range(150)]
    for seed, problem in enumerate([*plants, from_name("real-20x10", 3)]):
        search.prepare(run := Run(problem))
        random, lines = np.random.default_rng(seed), run.instance.shop.lines
        sizes = [0.0] * len(run.instance.shop.jobs)
        for line in (line for line in lines if line.least <= line.most > 0):
            sizes[line.jobs] = max(line.least, random.integers(line.most / line.lot + 1) * line.lot)
        if not any(sizes) or any(line.least > line.most for line in lines):
            continue
        layout = Layout(run.instance, sizes)
        walker, slots = Walker(layout, random, 1.0), layout.slots()
        lateness = walker.arrange(slots, layout.targets(sizes, split=seed % 2), 20)
        plan, _ = plan_of(run.instance, layout.solution(slots))
        heads = sorted(walker.shop.ops["head"][filled(slots)["op"]])
        assert heads == pytest.approx([operation.start for operation in plan.operations])
        verdicts.append(lateness <= 1e-6)
        assert (check(problem, plan) == []) is verdicts[-1]
    assert min(verdicts.count(True), verdicts.count(False)) > 20


def empty_lp(gains, rows):
    """As record arrays, the kernels run as plain Python."""
    columns = len(gains)
    variables = np.zeros(columns + rows, VARIABLE).view(np.recarray)
    variables.place[:columns] = -1 - np.arange(columns)
    state = np.zeros(1, TABLEAU).view(np.recarray)
    basic, nonbasic = np.arange(columns, columns + rows), np.arange(columns)
    tableau, row = np.zeros((rows, columns)), np.zeros(columns)
    return Lp(tableau, gains.copy(), variables, basic, nonbasic, row, np.zeros(0), state)


@pytest.mark.parametrize("seed", range(25))
def test_the_simplex_agrees_with_highs_as_rows_are_added_and_bounds_change(seed):
    random = np.random.default_rng(seed)
    gains = random.integers(-3, 12, 7).astype(float)
    lp, program = empty_lp(gains, 8), Program()
    for column, gain in enumerate(gains):
        program.column(0, 9, gain)
        simplex.set_bounds(lp, column, 0.0, 9.0)
    for _ in range(8):
        weights = random.integers(-1, 6, 7) * (random.random(7) < 0.7)
        most, column = float(random.integers(10, 70)), int(random.integers(7))
        low = float(random.integers(3))
        lp.row[:] = weights
        simplex.add_row(lp, -NEVER, most)
        program.row(enumerate(weights.tolist()), most=most)
        program.lower[column], program.upper[column] = low, low + 5
        simplex.set_bounds(lp, column, low, low + 5)
        theirs = solve(program, relaxed=True)
        assert simplex.optimise(lp, -NEVER) is (theirs.values is not None)
        if theirs.values is None:
            break
        assert lp.state[0].value == pytest.approx(gains @ theirs.values)
        assert gains @ lp.variables.value[:7] == pytest.approx(lp.state[0].value)
