"""The search loop: disturb the sequences, give them their best sizes, accept as in annealing."""

import math

from xl_ipmps.solvers.chance import spread, uniform
from xl_ipmps.solvers.compiling import entry, kernel
from xl_ipmps.solvers.pointers import bare
from xl_ipmps.solvers.search.kernels.changes import REMIX, disturb, insert_targets
from xl_ipmps.solvers.search.kernels.records import NEVER, Array, Lp, Shop, Tabu, Walk
from xl_ipmps.solvers.search.kernels.rounding import make_integer
from xl_ipmps.solvers.search.kernels.schedule import resize, restore, retime, save
from xl_ipmps.solvers.search.kernels.simplex import copy_lp, set_bounds
from xl_ipmps.solvers.search.kernels.sizing import align, converge, fit, restart
from xl_ipmps.solvers.search.kernels.tabu import shorten

Bundles = tuple[Shop, Tabu, Walk, Lp, Lp, Lp]

_ROUNDING_SHARE = 0.12


@kernel
def next_tactic(tactics: Array) -> int:
    """The tactic that is furthest behind its share of the work."""
    chosen = 0
    for k in range(len(tactics)):
        if tactics[k].work * tactics[chosen].share < tactics[chosen].work * tactics[k].share:
            chosen = k
    return chosen


@kernel
def aim_higher(shop: Shop, lp: Lp, old: Lp) -> bool:
    """Size the jobs for a slightly longer horizon, keeping new ones in, as a goal for tabu."""
    align(shop, lp)
    for j in range(len(shop.jobs)):
        if shop.jobs[j].present and old.variables[j].high == 0:
            least = max(lp.variables[j].low, 0.5 * shop.jobs[j].size)
            set_bounds(lp, j, least, shop.jobs[j].most)
    stretch = shop.state[0].horizon * spread(shop.state, 0.003, 0.05)
    set_bounds(lp, len(shop.jobs) + 1, stretch, stretch)
    reached = converge(shop, lp, -NEVER, uniform(shop.state) < 0.8, True)
    for j in range(len(shop.jobs)):
        job = shop.jobs[j]
        resize(shop.ops, job, job.size, min(job.size, job.transfer_batch))
    return reached


@kernel
def neighbour(
    shop: Shop, tabu: Tabu, settled: Lp, lp: Lp, walk: Walk, tactic: Array, cutoff: float
) -> float:
    """Turn the shop and `lp` into a neighbour of the current schedule, and return its value."""
    restore(shop, walk.current)
    copy_lp(settled, lp)
    lp.state[0].give = shop.state[0].horizon * spread(shop.state, 0.006, 0.04)
    if not disturb(shop, lp, walk.targets, tactic.change):
        return -NEVER
    if tactic.polish:
        if tactic.change != REMIX and not aim_higher(shop, lp, settled):
            return -NEVER
        shorten(shop, tabu, int(len(shop.ops) * spread(shop.state, 0.8, 8.0)), -NEVER)
        copy_lp(settled, lp)
        lp.state[0].give = shop.state[0].horizon * 0.1
    return fit(shop, lp, cutoff, uniform(shop.state) < walk.state[0].trust)


@kernel
def round_off(shop: Shop, lp: Lp, walk: Walk, cutoff: float, effort: int) -> float:
    """Make the shop's sizes whole, and keep them if they are a record. Spoils shop and LP."""
    state, before = walk.state[0], shop.state[0].work + lp.state[0].work
    value = make_integer(shop, lp, walk.branches, walk.rounded, cutoff, state.step, effort)
    if value > state.integer + state.step:
        state.integer, state.found = value, 1
        copy_slots(walk.rounded, walk.integer)
    state.rounding_work += shop.state[0].work + lp.state[0].work - before
    return value


@kernel
def copy_slots(source: Array, target: Array) -> None:
    """Copy one schedule at rest over another."""
    for k in range(len(source)):
        target[k] = source[k]
        if source[k].op < 0:
            break


@kernel
def consider(shop: Shop, settled: Lp, lp: Lp, spare: Lp, walk: Walk, threshold: float) -> None:
    """Take the fitted shop as the current schedule if its value passes `threshold`."""
    state, value = walk.state[0], lp.state[0].value
    save(shop, walk.candidate)
    if state.trust > 0:
        copy_lp(lp, spare)
        needed = max(-NEVER, value - (value - threshold) / state.trust)
        whole = round_off(shop, spare, walk, needed, 10 * len(shop.ops) + 3000)
        if whole <= -NEVER and value > 0 and state.value > -NEVER:
            return
        value -= state.trust * (value - max(whole, min(value, 0.0)))
    novel = abs(value - state.value) > 1e-9 * abs(value)
    state.value = value
    copy_slots(walk.candidate, walk.current)
    copy_lp(lp, settled)
    if value > state.best:
        state.best = value
        copy_slots(walk.candidate, walk.best)
    spent = shop.state[0].work + lp.state[0].work
    promising = novel and state.trust == 0 and value > state.integer + state.step
    if promising and state.rounding_work < _ROUNDING_SHARE * spent:
        effort = int(len(shop.ops) * spread(shop.state, 20.0, 600.0))
        round_off(shop, lp, walk, state.integer + state.step, effort)


@kernel
def refresh(shop: Shop, lp: Lp, slots: Array, cutoff: float) -> float:
    """`fit` the schedule in `slots` with a new LP."""
    restore(shop, slots)
    restart(shop, lp)
    return fit(shop, lp, cutoff, False)


@entry
def anneal(arrays: Bundles, work: int, effort: int) -> None:
    """Walk on for `work` steps, then spend `effort` on whole sizes for the best schedule.

    The LP is begun anew whenever its store of paths fills, which also clears rounding errors.
    """
    shop, tabu, walk = bare(arrays[0]), bare(arrays[1]), bare(arrays[2])
    settled, lp, spare = bare(arrays[3]), bare(arrays[4]), bare(arrays[5])
    state = walk.state[0]
    now = shop.state[0].work + lp.state[0].work + spare.state[0].work
    end = now + work
    while not shop.halt[0] and (now < end or not state.fresh):
        tactic = walk.tactics[next_tactic(walk.tactics)]
        threshold = state.value + state.temperature * math.log(uniform(shop.state))
        if not state.fresh or 4 * settled.state[0].paths_end > len(lp.paths):
            lp.state[0].paths_end = 0
            value = refresh(shop, lp, walk.current, -NEVER)
            copy_lp(lp, settled)
            state.fresh, state.value, threshold = 1, -NEVER, -NEVER
        else:
            value = neighbour(shop, tabu, settled, lp, walk, tactic, threshold)
        if value > threshold:
            consider(shop, settled, lp, spare, walk, threshold)
        shop.state[0].work += 50
        spent = shop.state[0].work + lp.state[0].work + spare.state[0].work - now
        tactic.work, now = tactic.work + spent, now + spent
    cutoff, lp.state[0].paths_end = state.integer + state.step, settled.state[0].paths_end
    if effort and state.best > cutoff and refresh(shop, lp, walk.best, cutoff) > cutoff:
        round_off(shop, lp, walk, -NEVER, effort)


@entry
def arrange(arrays: Bundles, slots: Array, targets: Array, patience: int, goal: float) -> float:
    """Add the jobs that have `targets` to the schedule in `slots`, and `shorten` it there."""
    shop = bare(arrays[0])
    restore(shop, slots)
    insert_targets(shop, targets, False)
    shorten(shop, bare(arrays[1]), patience, goal)
    save(shop, slots)
    return retime(shop)
