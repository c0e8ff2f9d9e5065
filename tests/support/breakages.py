"""Small changes to a good plan, or to its plant, that may or may not break one rule."""

import math
from dataclasses import replace
from datetime import timedelta

from tests.support.rules import Rules
from xl_ipmps.plant.calendar import Period
from xl_ipmps.plant.orders import Pin
from xl_ipmps.plant.problem import FORBIDDEN, Changeover

BREAKAGES = {}


def broken(kind, problem, best, rng, **terms):
    """A plant and a plan from `best`, an optimum of `problem`. None if the kind does not apply."""
    return BREAKAGES[kind](problem, best, rng, **terms)


def _breakage(change):
    BREAKAGES[change.__name__] = change
    return change


def _with(problem, best, was, placed, minutes=0):
    """`was` gives way to `placed`, timed soundly in its own hours and `minutes` later."""
    rules = best.rules
    hours = rules.hours.together(*placed.machines)
    setting = rules.hours.together(*placed.machines, *placed.setters)
    start = hours.begin(first := hours.worked(placed.start) + minutes)
    end = max(start, hours.end(first + rules.pace(placed.task, placed.way)[1][-1]))
    begin = setting.begin(setting.worked(start) - placed.setup) if placed.setup else start
    new = placed._replace(begin=begin, start=start, end=end)
    return problem, rules.plan(best.tasks, [new if p is was else p for p in best.schedule])


def _any(rng, items):
    items = list(items)
    return rng.choice(items) if items else None


def _moment(best, clock):
    return best.rules.hours.date(round(clock)) or round(clock)


def _changed(problem, best, **fields):
    """The same schedule in another plant, with the figures that it has there."""
    other = replace(problem, **fields)
    return other, Rules(other).plan(best.tasks, best.schedule)


@_breakage
def moved(problem, best, rng, by=(1, 5, 30, 120)):
    was = rng.choice(best.schedule)
    return _with(problem, best, was, was, rng.choice(by) * rng.choice([-1, 1]))


@_breakage
def on_the_other_machine(problem, best, rng):
    if was := _any(rng, (p for p in best.schedule if problem.resource[p.way.resource].count > 1)):
        return _with(problem, best, was, was._replace(unit=3 - was.unit))
    return None


@_breakage
def on_another_resource(problem, best, rng):
    if was := _any(rng, (p for p in best.schedule if p.task.step.alternatives[1:])):
        way = next(way for way in was.task.step.alternatives if way is not was.way)
        crew = tuple((name, 1) for name in way.also_needs)
        setters = tuple((name, 1) for name in way.setup_needs if was.setup)
        return _with(problem, best, was, was._replace(way=way, unit=1, crew=crew, setters=setters))
    return None


@_breakage
def without_its_setup(problem, best, rng):
    if was := _any(rng, (placed for placed in best.schedule if placed.setup)):
        return _with(problem, best, was, was._replace(setup=0, setters=()))
    return None


@_breakage
def without_its_people(problem, best, rng):
    if was := _any(rng, (placed for placed in best.schedule if placed.crew or placed.setters)):
        return _with(problem, best, was, was._replace(crew=(), setters=()))
    return None


@_breakage
def cut_short(problem, best, rng):
    if was := _any(rng, (placed for placed in best.schedule if placed.end > placed.start)):
        schedule = [p._replace(end=p.end - 1) if p is was else p for p in best.schedule]
        return problem, best.rules.plan(best.tasks, schedule)
    return None


@_breakage
def a_step_left_out(problem, best, rng):
    was = rng.choice(best.schedule)
    return problem, best.rules.plan(best.tasks, [p for p in best.schedule if p is not was])


@_breakage
def an_order_left_out(problem, best, rng):
    if order := _any(rng, problem.orders):
        tasks = [task for task in best.tasks if task.order != order.name]
        return problem, best.rules.plan(tasks, [p for p in best.schedule if p.task in tasks])
    return None


@_breakage
def with_a_wrong_figure(problem, best, rng):
    figure = rng.choice(["profit", "lateness", "late_cost"])
    plan = replace(best.plan, bound=best.profit + 1)
    return problem, replace(plan, **{figure: getattr(plan, figure) + rng.choice([-1, 1])})


@_breakage
def with_downtime(problem, best, rng):
    was = rng.choice(best.schedule)
    begin = max(0, rng.choice([was.begin, was.start, was.end]) - rng.choice([0, 5]))
    unit = rng.randint(1, problem.resource[was.way.resource].count)
    down = Period(was.way.resource, _moment(best, begin), _moment(best, begin + 5), unit)
    if not best.rules.hours.is_plain:
        return _changed(problem, best, downtime=(*problem.downtime, down))
    return None


@_breakage
def with_no_extra_hours(problem, best, rng):
    return _changed(problem, best, extra_hours=()) if problem.extra_hours else None


@_breakage
def with_an_earlier_horizon(problem, best, rng):
    if problem.until is not None:
        end = max(placed.end for placed in best.schedule) - rng.choice([-1, 1])
        return _changed(problem, best, until=_moment(best, end))
    return None


@_breakage
def with_less_capacity(problem, best, rng):
    if resource := _any(rng, (r for r in problem.resources if r.capacity < math.inf)):
        less = replace(resource, capacity=resource.capacity * rng.choice([0.3, 0.6, 0.9]))
        resources = tuple(less if r is resource else r for r in problem.resources)
        return _changed(problem, best, resources=resources)
    return None


@_breakage
def with_a_later_now(problem, best, rng):
    first = min(placed.begin for placed in best.schedule)
    return _changed(problem, best, now=_moment(best, first + rng.choice([0, 1, 30])))


@_breakage
def with_less_stock(problem, best, rng):
    if problem.materials:
        less = (replace(m, stock=m.stock * rng.choice([0.2, 0.9])) for m in problem.materials)
        return _changed(problem, best, materials=tuple(less))
    return None


@_breakage
def with_later_receipts(problem, best, rng):
    if problem.receipts:
        delay = timedelta(minutes=200) if problem.calendar else 200
        later = (replace(receipt, date=receipt.date + delay) for receipt in problem.receipts)
        return _changed(problem, best, receipts=tuple(later))
    return None


@_breakage
def with_a_forbidden_changeover(problem, best, rng):
    if not problem.changeovers:
        rule = Changeover(rng.choice(["M1", "M2"]), *rng.sample("AB", 2), FORBIDDEN)
        return replace(problem, changeovers=(rule,)), best.plan
    return None


@_breakage
def with_a_pin(problem, best, rng):
    if was := _any(rng, (p for p in best.schedule if p.task.order in best.rules.firm)):
        order, product, batch, used_in, step = was.task.key
        where = {"order": order, "product": product, "batch": batch, "used_in": used_in}
        start = _moment(best, was.start + rng.choice([0, 1]))
        fixes = rng.choice([{"start": start}, {"resource": rng.choice(["M1", "M2"])}])
        if not problem.pins:
            return replace(problem, pins=(Pin(**where, step=step, **fixes),)), best.plan
    return None
