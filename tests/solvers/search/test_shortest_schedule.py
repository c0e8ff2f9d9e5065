"""The least makespan for fixed quantities."""

import pytest

import xl_ipmps
from tests.support.plans import queued
from tests.support.plants import plant, product
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.solvers.run import Run
from xl_ipmps.solvers.search import shortest_schedule


def makespan(problem, quantities):
    run = Run(problem)
    solution = shortest_schedule(run, queued(problem, quantities).sizes, work_limit=300)
    plan = plan_of(run.instance, solution)[0]
    assert plan.quantities == quantities
    return plan.makespan


def test_a_two_machine_line_gets_johnsons_order():
    times = {"A": (5, 2), "B": (1, 6), "C": (9, 7), "D": (3, 8), "E": (10, 4)}
    line = plant(5, *(product(n, 1, 1, ("Saw", a), ("Drill", b)) for n, (a, b) in times.items()))
    # B, D, C, E, A: the saw works 28 minutes without a break, and A's drilling adds 2.
    assert makespan(line, dict.fromkeys(times, 1)) == 30


def test_a_product_is_split_over_twin_machines_where_it_may_be():
    twins = plant(5, product("A", 1, 10, ("Saw", 3), batches=2), counts={"Saw": 2})
    assert makespan(twins, {"A": 10}) == 15
    assert makespan(twins, {"A": 0}) == 0


@pytest.mark.parametrize(("case", "optimum"), [("ft06", 55), ("la01", 666)])
def test_published_makespans_are_reached(shared_data, case, optimum):
    problem = xl_ipmps.read(shared_data / "jobshop" / case)
    assert makespan(problem, dict.fromkeys(problem.product, 1)) == optimum
