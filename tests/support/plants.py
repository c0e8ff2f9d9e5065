"""Plants for tests: short builders, and random ones small enough for brute force."""

import random
from dataclasses import replace
from itertools import product as pairs

from xl_ipmps.plant.problem import Alternative, Changeover, Problem, Product, Resource, Step

PAPER_FEATURES = (
    "assembly",
    "revisits",
    "minimums",
    "unequal_capacities",
    "fractions",
    "zero_times",
    "losses",
    "unlimited_demand",
)
REAL_FEATURES = (
    "setups",
    "count",
    "alternatives",
    "dates",
    "lots",
    "batches",
    "buy_price",
    "changeovers",
)
FEATURES = PAPER_FEATURES + REAL_FEATURES


def step(number, *ways, after=()):
    """`step(20, ("Saw", 2), ("Laser", 1, 15), after=[10])`: each way is resource, time, set-up."""
    return Step(number, tuple(Alternative(*way) for way in ways), tuple(after))


def product(name, throughput, demand, *route, **fields):
    """`product("A", 5, 10, ("Saw", 2), ("Drill", 3, 15), transfer_batch=2)`.

    Each entry of `route` is a way, a list of alternative ways, or a whole `step`. Ways become
    steps 10, 20, 30 ... in a chain. The price is `throughput` plus any `material_cost`.
    """
    steps = []
    for entry in route:
        if not isinstance(entry, Step):
            ways = entry if isinstance(entry, list) else [entry]
            entry = step(10 * len(steps) + 10, *ways, after=[s.number for s in steps[-1:]])
        steps.append(entry)
    cost = fields.pop("material_cost", 0)
    return Product(name, throughput + cost, cost, demand, tuple(steps), **fields)


def plant(capacity, *products, counts=None, changeovers=(), **fields):
    """`plant(480, product(...), ...)`, with every resource that the routes name.

    `capacity` is one number for all, or a dict by resource. `counts` is a dict by resource, and
    each changeover is (resource, from, to, minutes).
    """
    if not isinstance(capacity, dict):
        ways = [way for p in products for s in p.steps for way in s.alternatives]
        capacity = {way.resource: capacity for way in ways}
    resources = [Resource(name, n, (counts or {}).get(name, 1)) for name, n in capacity.items()]
    changeovers = tuple(Changeover(*changeover) for changeover in changeovers)
    return Problem(products, tuple(resources), changeovers=changeovers, **fields)


def random_features(seed, among=FEATURES):
    """About a third of `among`, for tests of features in combination."""
    rng = random.Random(f"features {seed}")
    return tuple(feature for feature in among if rng.random() < 0.35)


def random_plant(seed, features=()):
    """Two or three products on two or three resources, with too little time for all demand.

    Without `features` it is a plant as the paper assumes it. With "minimums" it may have no plan.
    """
    if unknown := set(features) - set(FEATURES):
        raise ValueError(f"Unknown features: {sorted(unknown)}")
    rng = random.Random(seed)
    names = ["M1", "M2", "M3"][: rng.choice([2, 3, 3])]
    size = 2 if "batches" in features else rng.choice([2, 3, 3])
    products = [_random_product(rng, name, names, features) for name in "ABC"[:size]]
    horizon = _binding_horizon(rng, products, features)
    products = [_with_terms(rng, p, horizon, features) for p in products]
    if "batches" in features:
        products[0] = replace(products[0], batches=2 if len(products[0].steps) > 2 else 3)
        if sum(len(p.steps) for p in products) <= 4:
            products[:] = [replace(p, batches=2) for p in products]
    twin = rng.choice(names) if "count" in features else None
    resources = []
    for name in names:
        shorter = "unequal_capacities" in features and rng.random() < 0.6
        capacity = round(horizon * rng.uniform(0.6, 1)) if shorter else horizon
        capacity += rng.choice([0, 0.25, 0.5]) if "fractions" in features else 0
        resources.append(Resource(name, capacity, 2 if name == twin else 1))
    changeovers = _random_changeovers(rng, products, names) if "changeovers" in features else ()
    return Problem(tuple(products), tuple(resources), rng.choice([0, 0, 10, 50]), changeovers)


def _random_product(rng, name, resources, features):
    cost, margin = rng.randint(1, 9), rng.randint(2, 20)
    if "losses" in features and rng.random() < 0.35:
        cost, margin = cost + 5, -rng.randint(0, 5)
    if "fractions" in features:
        margin += rng.choice([0.1, 0.25, 0.5, 0.99])
    return Product(
        name,
        price=round(cost + margin, 2),
        material_cost=cost,
        demand=0 if rng.random() < 0.04 else rng.randint(2, 6),
        steps=_random_route(rng, resources, features),
        transfer_batch=rng.choice([1, 1, 2, 3, 10]),
    )


def _random_route(rng, resources, features):
    length = rng.choice([1, 2, 2, 3, 3, 3])
    if "revisits" in features:
        visits = rng.choices(resources, k=max(2, length))
    else:
        visits = rng.sample(resources, min(length, len(resources)))
    feeders = [(), (10,), (20,)]
    if "assembly" in features:
        feeders = rng.choice([[(), (), (10, 20)], [(), (), (10, 20)], [(), (10,), (10,)]])
    steps = []
    for index, resource in enumerate(visits):
        used = [resource]
        if "alternatives" in features and rng.random() < 0.35:
            used.append(rng.choice([other for other in resources if other != resource]))
        ways = tuple(_random_way(rng, name, features) for name in used)
        steps.append(Step(10 * index + 10, ways, feeders[index]))
    return tuple(steps)


def _random_way(rng, resource, features):
    minutes = rng.randint(1, 6)
    setup = rng.choice([0, 1, 2, 3, 5]) if "setups" in features else 0
    if "fractions" in features:
        minutes = round(minutes - rng.choice([0, 0.1, 0.25, 0.5, 0.7]), 2)
        setup *= 0.75
    if "zero_times" in features and rng.random() < 0.3:
        minutes, setup = 0, setup or 1  # with neither, it would hold no machine
    return Alternative(resource, minutes, setup)


def _binding_horizon(rng, products, features):
    """Near the busiest resource's load, so that sequence and not only load decides."""
    loads = {}
    for p in products:
        for way in (s.alternatives[0] for s in p.steps):
            work = way.setup + way.time_per_unit * p.demand
            loads[way.resource] = loads.get(way.resource, 0) + work
    relief = 0.8 if {"count", "alternatives"} & set(features) else 1
    return max(4, round(max(loads.values()) * relief * rng.uniform(0.55, 1)))


def _with_terms(rng, item, horizon, features):
    """`item` with the features that do not touch its route."""

    def drawn(feature, chance):
        return feature in features and rng.random() < chance

    terms = {}
    if drawn("minimums", 0.6):
        terms["minimum"] = min(item.demand, rng.randint(1, 3))
    if drawn("dates", 0.5):
        terms["release"] = rng.randint(1, max(1, horizon // 3))
    if drawn("dates", 0.5):
        terms["due"] = rng.randint(horizon // 2, horizon)
    if drawn("lots", 0.6):
        terms["lot_multiple"] = rng.choice([2, 2, 3])
    if drawn("changeovers", 0.6):
        terms["family"] = rng.choice(["Light", "Dark"])
    slowest = max(min(way.time_per_unit for way in s.alternatives) for s in item.steps)
    if drawn("buy_price", 0.6):
        terms["buy_price"] = rng.randint(0, int(item.price) + 3)
    elif drawn("unlimited_demand", 0.6) and slowest * 15 >= horizon:
        terms["demand"] = None
    return replace(item, **terms)


def _random_changeovers(rng, products, resources):
    """Very short and very long ones side by side, which breaks the triangle inequality."""
    names = [p.name for p in products] + sorted({p.family for p in products if p.family})
    return tuple(
        Changeover(resource, previous, following, rng.choice([0, 0, 1, 2, 6, 12]))
        for resource in rng.sample(resources, 2)
        for previous, following in pairs(names, names)
        if rng.random() < 0.5
    )
