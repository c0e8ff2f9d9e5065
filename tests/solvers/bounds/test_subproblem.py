"""The cheapest way to run a batch, against trying every whole minute for every step."""

import math
import random
from itertools import product as every

import numpy as np
import pytest

from tests.support.plants import plant, product, step
from xl_ipmps.solvers.bounds.lagrangian import Relaxation

HORIZON = 12


def enumerated_earnings(item, prices):
    """With whole-minute data, some best schedule starts on whole minutes."""
    best = 0.0
    for size in range(1, item.demand + 1):
        moving = min(size, item.transfer_batch)
        options = [
            [
                (
                    w.time_per_unit,
                    s,
                    sum(prices[w.resource][s - w.setup : s + w.time_per_unit * size]),
                )
                for w in each.alternatives
                for s in range(max(w.setup, item.release), HORIZON - w.time_per_unit * size + 1)
            ]
            for each in item.steps
        ]
        arcs = [(feeder, each.number) for each in item.steps for feeder in each.after]
        for choice in every(*options):
            pairs = [(choice[a][:2], choice[b][:2]) for a, b in arcs]
            if all(
                s2 >= s + t * moving and s2 + t2 * size >= s + t * size + t2 * moving
                for (t, s), (t2, s2) in pairs
            ):
                best = max(best, item.gain * size - sum(charge for *_, charge in choice))
    return best


@pytest.mark.parametrize("seed", range(40))
def test_earnings_net_of_charges_are_exact_on_routes_that_only_join(seed):
    rng = random.Random(seed)
    feeders = rng.choice([[(), (0,), (1,)], [(), (), (0, 1)]])
    steps = [
        step(
            n,
            *((r, rng.randint(0, 3), rng.randint(0, 2)) for r in rng.sample("XYZ", k)),
            after=after,
        )
        for n, (after, k) in enumerate(zip(feeders, rng.choices([1, 2], k=3), strict=True))
    ]
    terms = {"transfer_batch": rng.randint(1, 3), "release": rng.randint(0, 2)}
    item = product("A", rng.randint(8, 30), 4, *steps, **terms)
    prices = {name: [rng.choice([0, 1, 2, 9]) for _ in range(HORIZON)] for name in "XYZ"}
    relaxation = Relaxation(plant(dict.fromkeys("XYZ", HORIZON), item), 0)
    relaxation.set_multipliers(
        np.linspace(0, 1, HORIZON + 1), np.array(list(prices.values()), float)
    )
    assert math.fsum(relaxation.proving()) == pytest.approx(
        enumerated_earnings(item, prices), abs=1e-3
    )
