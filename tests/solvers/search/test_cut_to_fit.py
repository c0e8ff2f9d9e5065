"""The plan that a large plant has before its first LP is solved."""

import numpy as np

from tests.support.plants import plant, product
from xl_ipmps.solvers.run import Run
from xl_ipmps.solvers.search.layout import Layout
from xl_ipmps.solvers.search.walker import Walker


def test_all_sizes_are_cut_alike_within_lots_and_minimums():
    problem = plant(
        100,
        product("A", 1, 80, ("Saw", 1), lot_multiple=10),
        product("B", 1, 80, ("Saw", 1)),
        product("C", 1, 30, ("Saw", 1), minimum=30),
    )
    layout = Layout((run := Run(problem)).instance)
    walker, slots = Walker(layout, np.random.default_rng(0), 1.0), layout.slots()
    assert walker.arrange(slots, layout.targets([80, 80, 30], False), 0) == 90
    walker.cut_to_fit(slots)
    assert run.offer(layout.solution(walker.walk.integer))
    # At half, A's 40 and B's 40 would not fit beside C's 30.
    assert run.best.quantities == {"A": 30, "B": 40, "C": 30}
