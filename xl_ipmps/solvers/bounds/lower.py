"""Lower bounds on lateness, late costs and the finish, cheap enough for any order book.

They keep each line's own route exactly, calendars included, and one pool of resources at a time.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from xl_ipmps.scheduling.features import Feature, up_to
from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.records import NEVER, NONE, SLACK
from xl_ipmps.scheduling.timing import minutes_for
from xl_ipmps.solvers.bounds.open_minutes import OpenMinutes
from xl_ipmps.solvers.bounds.workload import Pool, Workload
from xl_ipmps.solvers.limits import limits_of
from xl_ipmps.solvers.linear.highs import solve
from xl_ipmps.solvers.linear.program import Program
from xl_ipmps.solvers.linear.scaling import Vector
from xl_ipmps.solvers.run import Run

SUPPORTS = up_to(Feature.PINS)
_CELLS = 6_000_000
"""Orders times instants times window starts, over all pools: the cost of the bound on lateness."""
_STARTS = 6
_MOST_INSTANTS = 400
_SAMPLE = 600
"""Steps with alternatives from which the LP works out its weights."""


def raise_lower(run: Run) -> None:
    """See `bounds.raise_lower`."""
    instance, lines = run.instance, run.instance.shop.lines
    work = Workload(instance, _needed(run))
    pools, whole = list(work.pools()), _whole_minutes(instance)
    dues = np.array([line.due for line in lines])
    importance = np.array([line.importance for line in lines])
    lateness = _tardiness(work, pools, dues, importance)
    finish = max([work.end.max(initial=0.0), _shared(instance, work), *map(_finish, pools)])
    if whole and (step := _step(importance)):
        lateness = _rounded_up(lateness, step)
    run.raise_bounds(lateness, _rounded_up(finish, 1) if whole else float(finish))
    firm_costs = np.array([line.late_cost * bool(line.least) for line in lines])
    if firm_costs.any():
        run.tighten(run.conventional_bound - _tardiness(work, pools, dues, firm_costs))


def _needed(run: Run) -> list[float]:
    """The least that each line makes in a plan that is as good as the best."""
    shop = run.instance.shop
    gains = [max([0.0, *(j.gain for j in shop.jobs[n.jobs : n.jobs_end])]) for n in shop.lines]
    spare = math.inf
    if run.least_late:
        earned = math.fsum(gain * line.most for gain, line in zip(gains, shop.lines, strict=True))
        spare = run.instance.base + earned - run.profit + 1e-9 * (1 + earned)
    return [
        max(line.least, line.most - spare // (gain * line.lot) * line.lot)
        if gain and spare < math.inf
        else line.least
        for gain, line in zip(gains, shop.lines, strict=True)
    ]


def _finish(pool: Pool) -> float:
    """Any set of a pool's steps needs its first head, all its minutes, and then its last tail."""
    best = 0.0
    for order in (np.argsort(-pool.heads), np.argsort(-pool.tails)):
        heads, tails = (np.minimum.accumulate(each[order]) for each in (pool.heads, pool.tails))
        done = pool.opened.when(pool.opened.by(heads) + np.cumsum(pool.minutes[order]))
        best = max(best, float((done + tails).max()))
    return best


def _shared(instance: Instance, work: Workload) -> float:
    """However steps are shared among alternatives, the weighted minutes must be there."""
    if all(len(minutes) == 1 for minutes in work.choices):
        return 0.0
    weights = _weights(instance, work)
    needed = sum(min(weights[n] * each for n, each in step.items()) for step in work.choices)
    if needed <= 0:
        return 0.0
    opened = OpenMinutes(instance, {n: w for n, w in weights.items() if w}, work.until)
    return float(opened.when(opened.by(np.array([limits_of(instance).now])) + needed)[0])


def _weights(instance: Instance, work: Workload) -> Mapping[str, float]:
    """The duals of the LP that balances the loads. Any weights give a true bound."""
    free = [step for step in work.choices if len(step) > 1]
    sample = free[:: math.ceil(len(free) / _SAMPLE)]
    names = list(dict.fromkeys(chain.from_iterable(work.choices)))
    program, loads = Program(), {name: [] for name in names}  # type: ignore[var-annotated]
    fixed = dict.fromkeys(names, 0.0)
    for name, minutes in (next(iter(s.items())) for s in work.choices if len(s) == 1):
        fixed[name] += minutes
    for step in sample:
        shares = {name: program.column(0, 1) for name in step}
        program.row(((share, 1.0) for share in shares.values()), least=1, most=1)
        for name, share in shares.items():
            loads[name].append((share, step[name] * len(free) / len(sample)))
    until, rows = np.array([max(work.until, 1.0)]), {}
    span = program.column(0, 100 * float(until[0]), -1.0)
    for name in names:
        rate = float(OpenMinutes(instance, {name: 1.0}, work.until).by(until)[0] / until[0])
        rows[name] = program.row([*loads[name], (span, -rate)], most=-fixed[name])
    prices = solve(program, relaxed=True).prices
    if prices is None or not (top := max(prices[row] for row in rows.values())) > 0:
        return dict.fromkeys(names, 1.0)
    return {
        name: float(prices[row] / top) * (prices[row] > 1e-6 * top) for name, row in rows.items()
    }


def _tardiness(work: Workload, pools: Sequence[Pool], dues: Vector, weights: Vector) -> float:
    """Each order's minutes late when alone, plus what pools add. No order counts in two pools."""
    weights = np.where((dues < NEVER) & (work.finished > 0), weights, 0.0)
    if not weights.any():
        return 0.0
    dues = np.where(weights > 0, dues, 0.0)
    alone = np.where(work.finished > dues + SLACK, work.finished - dues, 0.0)
    total = float(weights @ alone)
    cells = _CELLS / _STARTS / max(1, sum(len(pool.lines) for pool in pools))
    instants = int(min(_MOST_INSTANTS, max(8, cells)))
    gains = [_queueing(pool, dues + alone, weights, instants) for pool in pools]
    for n, first in enumerate(sorted(range(len(pools)), key=lambda n: -gains[n][0])[:5]):
        gain, counted = (
            _queueing(pools[first], dues + alone, weights, instants) if n else gains[first]
        )
        total += gain
        weights = np.where(counted, 0.0, weights)
    return total


def _queueing(pool: Pool, dues: Vector, weights: Vector, instants: int) -> tuple[float, Vector]:
    """The least weighted minutes past `dues` that a pool causes, and which orders that counts.

    Those minutes are the integral over time of the weight of the orders that are overdue. At each
    instant, the orders that are due and came after some start cannot all be through, if their work
    exceeds the open minutes since. At best it is the lightest per minute that are left.
    """
    counted = np.zeros(len(dues), bool)
    lines, index = np.unique(pool.lines.astype(int), return_inverse=True)
    heads, tails = np.full(len(lines), np.inf), np.full(len(lines), np.inf)
    np.minimum.at(heads, index, pool.heads)
    np.minimum.at(tails, index, pool.delivery)
    minutes = np.bincount(index, pool.minutes)
    kept = np.flatnonzero((weights[lines] > 0) & (minutes > 0))
    kept = kept[np.argsort(weights[lines[kept]] / minutes[kept], kind="stable")]
    if len(kept) < 2:
        return 0.0, counted
    lines, heads, minutes = lines[kept], heads[kept], minutes[kept]
    due, rates = dues[lines] - tails[kept] + SLACK, weights[lines] / minutes
    last = pool.opened.when(pool.opened.by(heads.max(keepdims=True)) + minutes.sum())[0]
    if last <= due.min():
        return 0.0, counted
    times = np.linspace(due.min(), last, instants + 1)
    overdue = np.zeros(instants)
    for start in np.unique(np.quantile(heads, np.arange(_STARTS) / _STARTS, method="lower")):
        room = np.maximum(pool.opened.by(times[1:]) - pool.opened.by(np.array([start])), 0.0)
        wanted = ((due <= times[:-1, None]) & (heads >= start)) * minutes
        short = np.flatnonzero((excess := wanted.sum(axis=1) - room - 1e-6) > 0)
        wanted = wanted[short]
        left = np.clip(excess[short, None] - np.cumsum(wanted, axis=1) + wanted, 0.0, wanted)
        lightest = np.where(wanted > 0, weights[lines], np.inf).min(axis=1, initial=np.inf)
        overdue[short] = np.maximum(overdue[short], np.maximum(left @ rates, lightest))
        counted[lines[wanted.any(axis=0)]] = True
    if step := _step(weights[lines]):
        overdue = np.ceil(overdue / step - 1e-6) * step
    return float(overdue @ np.diff(times)), counted


def _step(weights: Vector) -> float:
    """What every sum of some of `weights` is a multiple of, if that is evident; otherwise 0."""
    if not (weights % 1).any():
        return float(math.gcd(*map(int, np.unique(weights))))
    least = float(weights[weights > 0].min())
    return 0.0 if (weights / least % 1).any() else least


def _whole_minutes(instance: Instance) -> bool:
    """Whether every step starts and ends on a whole minute, if none waits without cause."""
    shop, limits = instance.shop, limits_of(instance)
    times = {limits.now, *shop.changeovers, *(receipt.time for receipt in shop.receipts)}
    times.update(chain.from_iterable((span.opens, span.closes) for span in shop.spans))
    times.update(chain.from_iterable((m.setup, m.move, m.load_time) for m in shop.modes))
    times.update(line.due for line in shop.lines)
    for op in shop.ops:
        line = shop.lines[shop.jobs[op.job].line]
        at_once = op.parent == NONE and op.transfer_batch >= line.most == line.lot
        units = line.most - op.done if at_once and limits.batches(line) == 1 else 1.0
        times.add(op.release)
        for mode in map(shop.modes.__getitem__, limits.alike(op)):
            times.add(mode.time if mode.load_size else minutes_for(mode, units, units))
    return all(abs(time - round(time)) < 1e-10 for time in times)


def _rounded_up(bound: float, step: float) -> float:
    return float(step * math.ceil(bound / step - 1e-5 - 1e-9 * bound))
