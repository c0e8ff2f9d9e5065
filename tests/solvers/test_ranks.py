"""What is best beyond profit: an early finish, little time in the shop, and when to stop."""

from dataclasses import replace

import pytest

from benchmarks.order_books import from_name
from tests.support.plants import plant, product
from xl_ipmps.plant.checker import check
from xl_ipmps.plant.orders import Order
from xl_ipmps.plant.problem import FORBIDDEN, Changeover
from xl_ipmps.plant.supplies import Component, Material
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.solvers import construction, engine, likeness
from xl_ipmps.solvers.conventional import conventional_mix
from xl_ipmps.solvers.run import Run

TIMES = {"A": (5, 2), "B": (1, 6), "C": (9, 7), "D": (3, 8), "E": (10, 4)}
LINE = plant(999, *(product(n, 1, 1, ("Saw", a), ("Drill", b)) for n, (a, b) in TIMES.items()))


@pytest.mark.parametrize("method", ["auto", "milp", "search"])
def test_when_all_demand_fits_it_finishes_in_johnsons_time(method):
    plan = engine.solve(LINE, method=method, work_limit=500)
    assert (plan.profit, plan.makespan, plan.status) == (5, 30, "optimal")


def test_of_plans_that_finish_together_the_short_orders_go_first():
    problem = plant(999, product("A", 0, 0, ("Saw", 1)))
    orders = tuple(Order(f"For {size}", "A", size) for size in (9, 2, 5, 1))
    plan = engine.solve(replace(problem, orders=orders), work_limit=200)
    assert [delivery.finish for delivery in plan.orders] == [17, 3, 8, 1]
    assert (plan.status, plan.headline.measure) == ("optimal", "finish")


def test_an_order_that_was_too_late_from_the_start_says_by_how_much():
    problem = plant(999, product("A", 0, 0, ("Saw", 10)))
    orders = (Order("First", "A", 3, due=20, importance=9), Order("Second", "A", 1, due=15))
    first, second = engine.solve(replace(problem, orders=orders), work_limit=200).orders
    assert (first.late, first.late_anyway) == (10, 10)
    assert (second.late, second.late_anyway, second.queued_at) == (25, 0, "Saw")


def test_an_order_book_gives_the_same_plan_on_any_number_of_threads():
    book = from_name("book-40x8", 2)
    plan = engine.solve(book, work_limit=200, workers=1)
    assert plan == engine.solve(book, work_limit=200, workers=3)
    rules = construction.best_dispatched(instance_of(book), lambda: False)
    assert plan.lateness < score_of(instance_of(book), rules).lateness / 2


def test_finite_loading_keeps_a_machine_free_for_what_is_urgent():
    """Dispatching would start the long order on the idle drill, in the way of the urgent one."""
    problem = plant(
        999, product("Long", 0, 0, ("Drill", 50)), product("Urgent", 0, 0, ("Saw", 5), ("Drill", 5))
    )
    orders = (Order("L", "Long", 1, due=500), Order("U", "Urgent", 1, due=10))
    instance = instance_of(replace(problem, orders=orders))
    assert score_of(instance, construction.dispatched(instance)).lateness == 45
    assert score_of(instance, construction.best_loaded(instance, lambda: False)).lateness == 0


def test_the_likeness_rations_a_material_as_the_conventional_mix_does():
    problem = plant(100, product("A", 5, 20, ("Saw", 1)), product("B", 4, 20, ("Saw", 1)))
    bill = (Component("A", "Steel", 2), Component("B", "Steel", 1))
    run = Run(replace(problem, materials=(Material("Steel", 30),), bill=bill))
    assert likeness.applies(run.problem)
    assert run.offer(
        likeness.start_from_likeness(run, conventional_mix(run.problem, 5).sizes, 20, 1)
    )
    assert run.best.quantities == {"A": 5, "B": 20}


def test_a_large_book_with_forbidden_changeovers_has_a_plan_at_once():
    book = from_name("book-60x10", 1)
    products = tuple(replace(p, family="ABCD"[n % 4]) for n, p in enumerate(book.products))
    never = [Changeover(r.name, *pair, FORBIDDEN) for r in book.resources for pair in ("AB", "CD")]
    book = replace(book, products=products, changeovers=tuple(never))
    assert check(book, engine.solve(book, time_limit=0)) == []
