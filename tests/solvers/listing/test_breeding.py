"""New starts between the ends of earlier coolings."""

import numpy as np
import pytest

from benchmarks import order_books
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.solvers.construction import dispatched
from xl_ipmps.solvers.listing import tuning
from xl_ipmps.solvers.listing.breeding import Pool
from xl_ipmps.solvers.listing.kernels.annealing import LOSS
from xl_ipmps.solvers.listing.walker import Walker


@pytest.mark.parametrize("name", ["bill-8x6", "book-20x6", "shifts-10x6"])
def test_every_start_keeps_routes_machines_and_limits_on_sizes(name):
    instance = instance_of(order_books.from_name(name))
    shop, walker = instance.shop, Walker(instance, 1, np.zeros(1, np.int64))
    walker.go_to(dispatched(instance))
    walker.anneal(0)
    tuning.aim(walker, LOSS, walker.score)
    pool, lists = Pool(np.random.default_rng(0)), set()
    for _ in range(40):
        walker.anneal(20_000)
        pool.restart(walker)
        lists.add(listed := tuple(walker.walk.listed.tolist()))
        assert sorted(listed) == list(range(len(shop.ops)))
        for v, op in enumerate(shop.ops):
            feeders = shop.links[op.feeders : op.consumers]
            assert all(listed.index(u) < listed.index(v) for u in feeders)
            assert op.modes <= walker.shop.ops["mode"][v] < op.modes_end
        for line in shop.lines:
            assert (
                line.least <= sum(walker.shop.jobs["size"][line.jobs : line.jobs_end]) <= line.most
            )
    assert len(lists) > 30
