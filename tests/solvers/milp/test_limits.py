"""The MILP as one method among others: limits, threads, and plans from elsewhere."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from benchmarks.generator import from_name
from tests.support.brute_force import best_profit, optimum
from tests.support.plants import REAL_FEATURES, plant, product, random_features, random_plant
from xl_ipmps.scheduling.solution import solution_of
from xl_ipmps.solvers.linear.highs import solve
from xl_ipmps.solvers.milp import solve_milp
from xl_ipmps.solvers.milp.model import Model
from xl_ipmps.solvers.milp.size import pairs
from xl_ipmps.solvers.milp.translation import columns_of
from xl_ipmps.solvers.run import Run


class StopsAfter(Run):
    """Over once it has been asked so many times."""

    def __init__(self, problem, polls):
        super().__init__(problem)
        self.polls = polls

    def over(self):
        self.polls -= 1
        return self.polls < 0


def test_it_stops_while_building():
    run = StopsAfter(from_name("shop-300x80"), 500)
    solve_milp(run)
    assert run.best is None
    assert run.polls > -5


def test_it_stops_at_its_first_plan_when_told_to():
    class Content(Run):
        def over(self):
            return self.best is not None

    run = Content(from_name("job-10x8"))
    solve_milp(run)
    assert run.bound > run.profit >= 0


def test_a_fault_in_a_callback_reaches_the_caller():
    class Broken(Run):
        def offer(self, solution):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_milp(Broken(from_name("job-10x8")))


def test_a_node_limit_gives_the_same_plan_and_an_honest_bound():
    runs = [Run(from_name("job-5x4")) for _ in range(2)]
    for run in runs:
        solve_milp(run, node_limit=20)
    assert (runs[0].best, runs[0].bound) == (runs[1].best, runs[1].bound)
    assert runs[0].profit <= runs[0].bound < float("inf")


def test_solves_in_threads_are_silent_and_do_not_disturb_each_other(capfd):
    runs = [Run(random_plant(seed, random_features(seed, REAL_FEATURES))) for seed in range(12)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(solve_milp, runs))
    assert [run.profit for run in runs] == [best_profit(run.problem) for run in runs]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("seed", range(30))
def test_a_plan_from_elsewhere_is_a_solution_of_the_model(seed):
    """Twins and batches must be renumbered to suit the symmetry constraints."""
    problem = random_plant(seed, {"count", "batches", *random_features(seed, REAL_FEATURES)})
    swapped = [
        replace(placed, unit=problem.resource[placed.resource].count + 1 - placed.unit)
        for placed in optimum(problem).plan.operations
    ]
    run = Run(problem)
    assert run.offer(solution_of(run.instance, swapped))
    model = Model(problem, "corrected")
    assert model.build(lambda: False)
    outcome = solve(model.program, fixed=columns_of(model, run.solution))
    assert outcome.bound == pytest.approx(run.profit)


def test_pairs_counts_batches_and_alternatives():
    a = product("A", 1, 9, ("Saw", 1), [("Mill", 1), ("Saw", 2)], batches=2)
    b = product("B", 1, 9, ("Saw", 1), ("Mill", 1))
    assert pairs(plant(9, a, b)) == 10 + 3


def test_choosing_a_method_loads_nothing_heavy():
    code = (
        "import sys, xl_ipmps.solvers.milp.size, xl_ipmps.solvers.bounds\n"
        "assert not {'pyomo', 'highspy', 'numba'} & set(sys.modules)\n"
        "import xl_ipmps.solvers.conventional, xl_ipmps.solvers.repair\n"
        "assert not {'pyomo', 'numba'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
