"""Plays a plan through as the shop floor would: unit by unit, in each machine's open minutes.

It knows nothing of the model's two lags, and shares no code with the solvers or the checker.
"""

import math
from collections import Counter, defaultdict

from tests.support.rules import EPSILON, Placed, Rules, holds_machine


def replay(problem, plan):
    """What goes wrong when `plan` is carried out: `assert replay(problem, plan) == []`."""
    last = max((o.clock[2] if o.clock else 5 * o.end for o in plan.operations), default=0)
    rules = Rules(problem, days=40 + int(last // 1440))
    faults = []
    tasks, schedule = read_schedule(rules, plan, faults)
    if faults:
        return faults
    by_task = {placed.task: placed for placed in schedule}
    for placed in schedule:
        faults += _run(rules, placed)
        faults += _follow_pieces(rules, placed, by_task)
    faults += _machines(rules, schedule)
    faults += _stock(rules, schedule)
    faults += _sales(rules, tasks)
    return faults or list(_figures(plan, rules.plan(tasks, schedule)))


def read_schedule(rules, plan, faults):
    """The tasks that the plan's batches call for, and where it has put them."""
    problem, batches = rules.problem, defaultdict(list)
    for o in plan.operations:
        batches[o.order, o.used_in[0][0] if o.used_in else o.product, o.batch].append(o)
    for row in problem.progress:
        batches[row.order, row.used_in[0][0] if row.used_in else row.product, row.batch] += []
    tasks = []
    for (name, sold, batch), operations in batches.items():
        order, item = problem.order.get(name), problem.product[sold]
        top = [o for o in operations if not o.used_in]

        def route_of(part, path, operations=operations, order=order):
            names = {o.route for o in operations if (o.product, o.used_in) == (part.name, path)}
            routes = rules.routes(None if path else order, part)
            return next((route for route in routes if {route.name} == names), routes[0])

        size = top[0].quantity + top[0].done if top else order.quantity if order else 0
        tasks += rules.tasks(order, item, batch, size, route_of(item, ()), (), route_of)
    wanted = {task.key: task for task in tasks if task.left > 0}
    keys = [(o.order, o.product, o.batch, o.used_in, o.step) for o in plan.operations]
    if Counter(keys) != Counter(wanted.keys()):
        faults.append(f"steps are skipped, repeated or not called for: {set(keys) ^ set(wanted)}")
        return tasks, []
    schedule = []
    for key, o in zip(keys, plan.operations, strict=True):
        task = wanted[key]
        way = next((way for way in task.step.alternatives if way.resource == o.resource), None)
        if (o.quantity, o.done) != (task.left, task.done):
            faults.append(f"{task} gains or loses pieces on its way")
        elif way is None or o.route != task.route.name or not task.may_use(o.resource, o.unit):
            faults.append(f"{task} cannot run on {o.resource}")
        elif not all(1 <= n <= problem.resource[r].count for r, n in _held(o)):
            faults.append(f"{task} is on a machine that there is not")
        else:
            clock = o.clock or _clock(rules.hours.plant, o)
            schedule.append(Placed(task, way, o.unit, o.needs, o.setup_needs, o.setup, *clock))
    return tasks, schedule


def _held(operation):
    return (operation.resource, operation.unit), *operation.needs, *operation.setup_needs


def _clock(plant, operation):
    start = plant.begin(operation.start)
    end = max(start, plant.end(operation.end))
    return plant.begin(operation.start - operation.setup), start, end


def _differ(one, other):
    return abs(one - other) > EPSILON + 1e-12 * min(abs(one), abs(other))


def _run(rules, placed):
    """The set-up and the run take their minutes from the open time of all that they hold."""
    task, way, hours = placed.task, placed.way, rules.hours.together(*placed.machines)
    first = hours.worked(placed.start)
    end = max(placed.start, hours.end(first + rules.pace(task, way)[1][-1]))
    if _differ(hours.begin(first), placed.start):
        yield f"{task} starts at {placed.start}, in closed time"
    if _differ(end, placed.end):
        yield f"{task} ends at {end}, not {placed.end}"
    setting = rules.hours.together(*placed.machines, *placed.setters)
    if placed.setup and not holds_machine(way):
        yield f"{task} has a set-up, but no machine"
    if _differ(setting.worked(placed.start) - setting.worked(placed.begin), placed.setup):
        yield f"{task} has not the open minutes of its set-up"
    if (
        min(placed.begin, placed.start) < rules.now - EPSILON
        or placed.start < task.release - EPSILON
    ):
        yield f"{task} starts too early"
    if placed.end > min(task.due, rules.horizon) + EPSILON:
        yield f"{task} is late"
    if task.pinned_start is not None and _differ(task.pinned_start, placed.start):
        yield f"{task} has left its pin"
    for held, named, is_needed in (
        (placed.crew, way.also_needs, holds_machine(way)),
        (placed.setters, way.setup_needs, placed.setup),
    ):
        if is_needed and sorted(name for name, _ in held) != sorted(named):
            yield f"{task} lacks one of {named}"


def _follow_pieces(rules, placed, by_task):
    """A step that has begun never runs out of work."""
    task, hours = placed.task, rules.hours.together(*placed.machines)
    first = hours.worked(placed.start)
    for feeder in (feeder for feeder in task.feeders if feeder.left):
        arrivals = rules.needed_by_unit(task, feeder, by_task[feeder])
        for unit, (arrives, begins) in enumerate(
            zip(arrivals, rules.pace(task, placed.way)[0], strict=True)
        ):
            if arrives > hours.begin(first + begins) + EPSILON:
                yield f"{task} starves at unit {task.done + unit + 1}"
                break
    for part in (by_task[part] for part in task.parts if part.left):
        if part.end + part.way.move_time > placed.start + EPSILON:
            yield f"{task} starts before it has its {part.task.item.name}"


def _machines(rules, schedule):
    holds = defaultdict(list)
    for placed in schedule:
        minutes = placed.setup + rules.pace(placed.task, placed.way)[1][-1]
        for machine in placed.machines:
            holds[machine].append((placed.start, placed.end, minutes, placed))
        setting = rules.hours.together(*placed.machines, *placed.setters)
        for machine in placed.setters if placed.setup else ():
            end = setting.end(setting.worked(placed.start))
            holds[machine].append((placed.begin, end, placed.setup, placed))
    for (name, unit), queue in holds.items():
        free, last = 0, None
        for _, end, _, placed in sorted(queue, key=lambda hold: hold[:2]):
            if placed.begin < free - EPSILON:
                yield f"{name} is not ready for {placed.task}"
            if (name, unit) == placed.machines[0]:
                if _differ(rules.setup(last, placed.task, placed.way), placed.setup):
                    yield f"{placed.task} has the wrong set-up, or may not follow {last}"
                if last and placed.task.is_running:
                    yield f"{placed.task} is running, and does not come first"
                last = placed.task
            free = max(free, end)
        if free > rules.deadline(name, unit) + EPSILON:
            yield f"{name} works until {free}"
        if sum(minutes for _, _, minutes, _ in queue) > rules.budget(name) + EPSILON:
            yield f"{name} works for longer than its budget"


def _stock(rules, schedule):
    taken = Counter()
    for placed in sorted(schedule, key=lambda placed: placed.start):
        for name, quantity in placed.task.takes.items():
            taken[name] += quantity
            if rules.in_stock_from(name, taken[name]) > placed.start + EPSILON:
                yield f"{placed.task} finds too little {name}"


def _sales(rules, tasks):
    problem, made = rules.problem, rules.made(tasks)
    for order in problem.orders:
        sizes = [size for size, _ in made.get((order.name, order.product), [])]
        if sum(sizes) != rules.to_make(order) and (sizes or order.name in rules.firm):
            yield f"{order.name} is not made whole"
    for (name, product), batches in made.items():
        if len(batches) > problem.product[product].batches or min(n for n, _ in batches) < 1:
            yield f"{product} has too many batches, or an empty one"
        if name and problem.order[name].product != product:
            yield f"{name} is not for {product}"
    for item in problem.products:
        total = sum(size for size, _ in made.get((None, item.name), []))
        most = math.inf if item.demand is None else item.demand - rules.sold_from_stock(item)
        if not rules.least(item) <= total <= most or total % item.lot_multiple:
            yield f"{total} of {item.name} cannot be made for Demand"
    if missing := {(r.order, r.product, r.batch, r.used_in, r.step) for r in rules.fixed} - {
        task.key for task in tasks
    }:
        yield f"what is pinned or begun is left out: {missing}"


def _figures(plan, right):
    """What the plan says of itself, against what the replay has found."""
    if Counter(plan.quantities) != Counter(right.quantities):
        yield f"{right.quantities} leave the plant, not {dict(plan.quantities)}"
    if right.lateness == math.inf:
        yield "a quote with no late cost is late"
    figures = [(plan, right, name) for name in ("profit", "lateness", "late_cost")]
    for pair in zip(plan.operations, right.operations, strict=True):
        figures += [(*pair, "start"), (*pair, "end")]
    deliveries = {delivery.order: delivery for delivery in plan.orders}
    for delivery in right.orders:
        figures += [(deliveries[delivery.order], delivery, name) for name in ("taken", "late")]
    for said, found, name in figures:
        if not math.isclose(getattr(said, name), getattr(found, name), rel_tol=1e-9, abs_tol=1e-4):
            yield f"{name} is {getattr(found, name)}, not {getattr(said, name)}"
