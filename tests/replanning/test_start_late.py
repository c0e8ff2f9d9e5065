"""Start late holds each job back for as long as moves no finish."""

from dataclasses import replace

import pytest

from tests.replanning.shops import planned, random_book, runs, two_orders
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import Settings
from xl_ipmps.scheduling.backward import started_late
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.solvers.construction import dispatched
from xl_ipmps.templates import example_problem


@pytest.mark.parametrize(("buffer", "start"), [(0, 140), (25, 115), (500, 100)])
def test_a_job_that_would_wait_for_a_machine_starts_later(buffer, start):
    problem = two_orders(orders=(Order("A-1", "A", 10, due=1), Order("B-1", "B", 1)))
    item = replace(problem.products[1], steps=problem.products[0].steps)
    problem = replace(problem, products=(problem.products[0], item))
    early = runs(planned(problem))
    assert (early["B-1", 10], early["B-1", 20]) == (("Saw", 100, 110), ("Drill", 150, 155))
    late = runs(planned(replace(problem, settings=Settings(start_late=buffer))))
    assert late == early | {("B-1", 10): ("Saw", start, start + 10)}


def test_until_due_an_order_finishes_a_buffer_before_it():
    plan = planned(two_orders(settings=Settings(start_late=30, until_due=True)))
    assert [delivery.finish for delivery in plan.orders] == [150, 370]


@pytest.mark.parametrize("seed", range(15))
def test_no_finish_moves(seed):
    problem = random_book(seed)
    early, late = planned(problem), planned(replace(problem, settings=Settings(start_late=0)))
    assert [d.finish for d in late.orders] == [d.finish for d in early.orders]
    due = planned(replace(problem, settings=Settings(start_late=0, until_due=True)))
    assert [d.late for d in due.orders] == [d.late for d in early.orders]


@pytest.mark.parametrize("seed", range(15))
def test_without_crews_no_job_could_start_later(seed):
    instance = instance_of(random_book(seed, crews=False))
    solution = started_late(instance, dispatched(instance), 0)
    score = score_of(instance, solution)
    assert len(solution.not_before) == len(instance.problem.orders)
    for v, start in solution.not_before.items():
        later = replace(solution, not_before={**solution.not_before, v: start + 1})
        assert score.beats(score_of(instance, later))


def test_parts_lie_less_long_in_the_factory_example():
    def in_the_shop(plan):
        ops = plan.operations
        ends = {(o.product, o.batch): o.end for o in sorted(ops, key=lambda o: o.end)}
        starts = {(o.product, o.batch): o.start for o in reversed(ops)}
        return ends, sum(ends.values()) - sum(starts.values())

    problem = example_problem("factory")
    early = planned(problem)
    late = planned(replace(problem, settings=Settings(start_late=0)), early)
    assert late.profit == early.profit
    assert in_the_shop(late)[1] < in_the_shop(early)[1]
    assert max(in_the_shop(late)[0].values()) == early.makespan
