"""Progress, pins and promises against an enumeration that shares no code with them."""

import re
from dataclasses import replace

import pytest

import xl_ipmps
from tests.replanning.shops import every_finish, least_lateness, tiny_book
from xl_ipmps import InputError


@pytest.mark.parametrize("seed", range(30))
def test_progress_and_pins_give_the_least_lateness_that_brute_force_finds(seed):
    problem = tiny_book(seed)
    if least_lateness(problem) is None:
        with pytest.raises(InputError) as refusal:
            xl_ipmps.solve(problem, time_limit=0.3)
        earliest = float(re.search(r"holds is minute (\d+)", str(refusal.value))[1])
        sooner, problem = (
            replace(problem, pins=(replace(problem.pins[0], start=earliest - n),)) for n in (1, 0)
        )
        assert least_lateness(sooner) is None
    assert xl_ipmps.solve(problem, time_limit=3).lateness == least_lateness(problem)


@pytest.mark.parametrize("seed", [s for s in range(12) if least_lateness(tiny_book(s)) is not None])
def test_it_is_the_earliest_that_brute_force_finds(seed):
    whole = tiny_book(seed)
    problem = replace(whole, orders=whole.orders[:2])
    present = xl_ipmps.solve(problem, time_limit=1)
    limits = {d.order: max(d.finish, d.due) for d in present.orders}
    kept = (ends for ends in every_finish(whole) if all(ends[n] <= limits[n] for n in limits))
    answer = xl_ipmps.promise(problem, "C", whole.orders[2].quantity, start=present, time_limit=1)
    assert answer.finish == min(ends["C-1"] for ends in kept)
