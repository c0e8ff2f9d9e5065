"""Solutions that need no search: one dispatched by a rule, and an old plan made to fit again."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from xl_ipmps.plant.last_plan import span_of
from xl_ipmps.plant.plan import Operation
from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.objective import score_of
from xl_ipmps.scheduling.pinned import AroundPins, is_fixed
from xl_ipmps.scheduling.records import FORBIDDEN, NEVER, SLACK, Job, Line, Shop, restore, saved
from xl_ipmps.scheduling.solution import Solution, in_order, matched, placing, solution_of
from xl_ipmps.scheduling.timing import deliver, minutes_for, place, resize
from xl_ipmps.solvers.dispatching import RULES, Dispatcher, Rule, best_mode, op_due_dates
from xl_ipmps.solvers.loading import loaded

_LOOK_AHEAD = 50
RULES_FOR_A_MIX = (Rule(1, 3), Rule(-1), Rule(1), Rule(1, 100))


def dispatched(
    instance: Instance, sizes: Sequence[float] | None = None, rule: Rule = RULES[0]
) -> Solution:
    """The list that `rule` gives. Without `sizes`, only what must be made is."""
    shop = instance.shop
    sizes = within_limits(shop, sizes or [0.0] * len(shop.jobs))
    with instance.lock:
        instance.clear()
        for j, size in enumerate(sizes):
            resize(shop, j, size)
        return Solution(sizes, Dispatcher(shop, rule).listed())


def best_dispatched(instance: Instance, over: Callable[[], bool]) -> Solution:
    """What must be made, by the best of the other rules that are tried before `over`."""
    rules = (rule for n, rule in enumerate(RULES[1:]) if not (n and over()))
    return best_of(instance, (dispatched(instance, None, rule) for rule in rules))


def best_loaded(instance: Instance, over: Callable[[], bool]) -> Solution:
    """What must be made, loaded order by order with the best weighting tried before `over`."""
    shop = instance.shop
    sizes = within_limits(shop, [0.0] * len(shop.jobs))

    def solution(urgency: float) -> Solution:
        with instance.lock:
            instance.clear()
            for j, size in enumerate(sizes):
                resize(shop, j, size)
            return Solution(sizes, in_order(shop, loaded(shop, urgency), keep=False))

    return best_of(instance, (solution(u) for u in (0, 500, 2000) if not (u and over())))


def in_campaigns(instance: Instance) -> Solution:
    """What must be made, job by job, in an order that avoids forbidden changeovers if it can.

    What is the hardest to change over to, and the easiest to leave, goes first.
    """
    shop = instance.shop
    sizes, listed = within_limits(shop, [0.0] * len(shop.jobs)), []

    def rank(j: int) -> tuple[int, float]:
        balance, job = 0, shop.jobs[j]
        for mode in (shop.modes[op.modes] for op in shop.ops[job.ops : job.ops_end]):
            table = shop.changeovers[max(mode.table, 0) :][: mode.kinds**2]
            balance += table[mode.kind * mode.kinds :][: mode.kinds].count(FORBIDDEN)
            balance -= table[mode.kind :: mode.kinds or 1].count(FORBIDDEN)
        return balance, shop.lines[job.line].due

    def fits(j: int) -> bool:
        before = saved(shop.queues)
        faults = [shop.ops[v].fault for v, _ in _append(shop, j, sizes[j])]
        restore(shop.queues, before)
        return not any(faults)

    with instance.lock:
        instance.clear()
        waiting = sorted((j for j, size in enumerate(sizes) if size), key=rank)
        while waiting:
            waiting.remove(j := next(filter(fits, waiting[:_LOOK_AHEAD]), waiting[0]))
            listed += _append(shop, j, sizes[j])
    return Solution(sizes, listed)


def best_of(instance: Instance, solutions: Iterable[Solution]) -> Solution:
    """The one with the best score."""
    return min(solutions, key=lambda solution: score_of(instance, solution))


def cut_to_fit(instance: Instance, sizes: Sequence[float], over: Callable[[], bool]) -> Solution:
    """`sizes` dispatched, all cut by about the least share that makes them fit, or until `over`."""
    best, low, high, share = dispatched(instance), 0.0, 1.0, 1.0
    while high - low > 0.01 and not over() and list(sizes) != best.sizes:
        # Each job rounds at a point of its own, or all would lose half a unit.
        cut = [math.floor(size * share + j * 0.618 % 1) for j, size in enumerate(sizes)]
        if score_of(instance, trial := dispatched(instance, cut)).fault:
            high = share
        else:
            best, low = trial, share
        share = (low + high) / 2 if low else max(high - 0.25, high / 2)
    return best


def filled(instance: Instance, solution: Solution, over: Callable[[], bool]) -> Solution:
    """`solution`, followed by as much as still fits of each line that it lacks, until `over`."""
    shop, sizes = instance.shop, list(solution.sizes)
    with instance.lock:
        listed = [(v, shop.ops[v].mode) for v in placing(instance, solution)]
        for line in _best_earners(shop):
            if over():
                break
            if not any(sizes[line.jobs : line.jobs_end]):
                sizes[line.jobs] = _largest_that_pays(shop, line)
                listed += _append(shop, line.jobs, sizes[line.jobs])
    return Solution(sizes, listed)


def carried_over(instance: Instance, operations: Iterable[Operation]) -> Solution:
    """A plan's sizes and sequences, as far as the plant allows them. It may break limits.

    What is running comes first, what is pinned at its time, and what is new as it falls due.
    """
    shop, old = instance.shop, solution_of(instance, operations := list(operations))
    sizes, modes = within_limits(shop, old.sizes), dict(old.listed)
    with instance.lock:
        starts = {v: shop.ops[v].start for v in placing(instance, replace(old, sizes=sizes))}
        if all(
            op.left == 0 or (v in starts and not is_fixed(shop.ops[v]))
            for v, op in enumerate(shop.ops)
        ):
            return Solution(sizes, [(v, modes[v]) for v in starts])
        if any(op.latest < NEVER for op in shop.ops):
            # Timed in its old place, a step that is pinned later would hold up its whole queue.
            planned = (
                (v, span_of(instance.problem, o)[0]) for v, o in matched(instance, operations)
            )
            starts = {v: instance.axis.of_clock(at) if at > 0 else at for v, at in planned}
        dues = op_due_dates(shop, 3.0)
        ranks = {
            v: starts.get(v, max(op.release, min(dues[v], NEVER / 2)))
            for v, op in enumerate(shop.ops)
        }
        for pins_first in (False, True):
            around = AroundPins(instance, sizes, ranks, modes, pins_first=pins_first)
            if (listed := around.run()) and not around.missed():
                break
    return Solution(sizes, listed)


def within_limits(shop: Shop, sizes: Sequence[float]) -> list[float]:
    """`sizes`, changed as little as gives each line whole lots within its limits."""
    fitted = list(map(float, sizes))
    for line in shop.lines:
        jobs = range(line.jobs, line.jobs_end)
        used: dict[int, int] = {}
        for j in sorted(jobs, key=lambda j: -fitted[j]):
            is_first = used.setdefault(shop.jobs[j].batch, j) == j
            fitted[j] = max(fitted[j], shop.jobs[j].least) if is_first else 0.0
        total = sum(fitted[j] for j in jobs)
        excess = total - max(line.least, min(total, line.most) // line.lot * line.lot)
        for j in sorted(used.values(), key=lambda j: fitted[j] * (1 if excess > 0 else -1)):
            cut = min(excess, fitted[j] - shop.jobs[j].least)
            fitted[j], excess = fitted[j] - cut, excess - cut
    return fitted


def _best_earners(shop: Shop) -> list[Line]:
    """The lines that may pay, by what they earn for each minute of a scarce machine."""
    lines = [line for line in shop.lines if line.most and shop.jobs[line.jobs].gain > 0]
    asked: dict[int, float] = defaultdict(float)

    def minutes(line: Line) -> Iterable[tuple[int, float]]:
        job: Job = shop.jobs[line.jobs]
        for op in shop.ops[job.ops : job.ops_end]:
            mode = shop.modes[op.modes]
            share = minutes_for(mode, line.most, line.most) / (op.modes_end - op.modes)
            yield (
                mode.queue,
                share / max(1.0, min(mode.deadline, shop.queues[mode.queue].limit, 1e9)),
            )

    for line in lines:
        for queue, share in minutes(line):
            asked[queue] += share

    def cost(line: Line) -> float:
        scarce = sum(share * asked[queue] ** 2 for queue, share in minutes(line))
        return scarce / (line.most * shop.jobs[line.jobs].gain)

    return sorted(lines, key=cost)


def _largest_that_pays(shop: Shop, line: Line) -> float:
    """The largest size of the line's first job that fits behind all else and pays."""

    def fails(lots: int) -> bool:
        before = saved(touched)
        ops = [shop.ops[v] for v, _ in _append(shop, line.jobs, lots * line.lot)]
        deliver(shop, line)
        over = any(op.fault for op in ops) or any(q.total > q.limit + SLACK for q in touched)
        restore(touched, before)
        earned = shop.jobs[line.jobs].gain * lots * line.lot
        return over or line.late * line.strict > 0 or line.late * line.late_cost >= earned

    touched = [shop.queues[q] for q in _queues_of(shop, shop.jobs[line.jobs])]
    if fails(1):
        return 0.0
    return line.lot * bisect_left(range(1, math.floor(line.most / line.lot) + 1), True, key=fails)


def _queues_of(shop: Shop, job: Job) -> set[int]:
    queues = set()
    for op in shop.ops[job.ops : job.ops_end]:
        queues |= {take.queue for take in shop.takes[op.takes : op.takes_end]}
        for mode in shop.modes[op.modes : op.modes_end]:
            needs = shop.needs[mode.needs : mode.needs_end]
            queues |= {mode.queue, *(q for need in needs for q in range(need.first, need.end))}
    return queues


def _append(shop: Shop, j: int, size: float) -> list[tuple[int, int]]:
    resize(shop, j, size)
    listed = []
    for v in range(shop.jobs[j].ops, shop.jobs[j].ops_end):
        if shop.ops[v].left > 0:
            shop.ops[v].mode = best_mode(shop, v)
            place(shop, v)
            listed.append((v, shop.ops[v].mode))
    return listed
