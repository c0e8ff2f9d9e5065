"""The shared record of a solve."""

import math
import time

from tests.support.plans import first_solution, queued
from tests.support.plants import plant, product
from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.solvers.run import Run

SAW = plant(10, product("A", 6, 9, ("Saw", 2), minimum=2), product("B", 4, 9, ("Saw", 1)))


def making(**sizes):
    return queued(SAW, sizes)


def test_only_better_plans_that_fit_are_kept():
    run = Run(SAW)
    assert not run.offer(making(A=6))  # 12 minutes
    assert not run.offer(making(B=9))  # no A
    assert run.offer(making(A=5))
    assert not run.offer(making(A=4))
    assert run.profit == 30


def test_a_bound_falls_to_the_last_profit_that_whole_quantities_can_reach():
    run = Run(SAW)
    run.offer(making(A=2, B=6))
    run.tighten(38.5)
    assert (run.bound, run.proved) == (38, False)
    run.tighten(37.9)
    assert (run.bound, run.proved) == (36, True)


def test_the_clock_stands_while_paused():
    run = Run(SAW, time_limit=1000)
    with run.paused("Compiling"):
        before = run.remaining()
        time.sleep(0.02)
        assert (run.remaining(), run.note) == (before, "Compiling")
    assert run.note == ""
    assert not math.isinf(run.remaining())


def test_the_quick_plan_meets_minimums_first_and_fills_what_is_left():
    assert first_solution(SAW).sizes == [2, 6]
    tight = plant(3, product("A", 6, 9, ("Saw", 2), minimum=2))
    assert score_of(Run(tight).instance, first_solution(tight)).fault
