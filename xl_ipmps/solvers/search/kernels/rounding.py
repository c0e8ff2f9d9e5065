"""Whole quantities for fixed sequences, by short dives of branch and bound on the LP.

One deep search would spend itself on its last few choices. So each dive soon starts again from
the root, by another rule, and mostly with part of the best sizes so far held fixed.
"""

import math

from xl_ipmps.solvers.chance import below, spread, uniform
from xl_ipmps.solvers.compiling import kernel
from xl_ipmps.solvers.search.kernels.records import NEVER, NONE, Array, Lp, Shop
from xl_ipmps.solvers.search.kernels.schedule import remove_job, save
from xl_ipmps.solvers.search.kernels.simplex import entering_column, set_bounds
from xl_ipmps.solvers.search.kernels.sizing import align, bridges, converge

# How to branch: the most valuable variable downwards, the same to its nearer side, or the one
# with the dearest side to its other side.
DOWN, NEARER, CHEAPER = range(3)
_WHOLE = 1e-7
_BACKTRACKS = 40


@kernel
def price_of_moving(lp: Lp, r: int, change: float) -> float:
    """The least that changing the variable of row `r` by `change` costs."""
    column = entering_column(lp, r, 1.0 if change > 0 else -1.0)
    lp.state[0].work += len(lp.row) // 4
    return (
        NEVER if column == NONE else abs(float(change * lp.reduced[column] / lp.tableau[r, column]))
    )


@kernel
def narrow(lp: Lp, level: Array, v: int, low: float, high: float) -> None:
    """Give `v` new bounds, and note the old ones in `level`."""
    level.variable, level.low, level.high = v, lp.variables[v].low, lp.variables[v].high
    set_bounds(lp, v, low, high)


@kernel
def branch(shop: Shop, lp: Lp, level: Array, rule: int) -> bool:
    """Narrow one size or total that is not whole. False if all are."""
    chosen, floor, ceiling, up, best = NONE, 0.0, 0.0, False, -1.0
    for r in range(lp.state[0].rows):
        v = lp.basic[r]
        step, value = lp.variables[v].step, lp.variables[v].value
        if v >= lp.state[0].fixed or step == 0:
            continue
        over = value - step * math.floor(value / step)
        if min(over, step - over) > _WHOLE:
            score, higher = step * abs(lp.variables[v].cost), False
            if rule == NEARER:
                higher = over > step * (0.4 + 0.4 * uniform(shop.state))
            elif rule == CHEAPER:
                fall, rise = price_of_moving(lp, r, -over), price_of_moving(lp, r, step - over)
                score, higher = max(fall, rise), rise < fall
            if rule != CHEAPER:
                score *= 0.5 + min(over, step - over) / step
            score *= 1 + uniform(shop.state)
            if score > best:
                chosen, up, best = v, higher, score
                floor = step * math.floor(value / step)
                ceiling = floor + step
    lp.state[0].work += 10 + lp.state[0].rows
    if chosen == NONE:
        return False
    low, high = lp.variables[chosen].low, lp.variables[chosen].high
    level.other_low, level.other_high = (low, floor) if up else (ceiling, high)
    narrow(lp, level, chosen, ceiling if up else low, high if up else floor)
    return True


@kernel
def backtrack(lp: Lp, branches: Array, depth: int, to_root: bool) -> int:
    """Turn to the deepest side not yet tried. The new depth; 0 where none is left."""
    while depth:
        level = branches[depth - 1]
        if level.other_low < NEVER and not to_root:
            set_bounds(lp, level.variable, level.other_low, level.other_high)
            level.other_low = NEVER
            break
        set_bounds(lp, level.variable, level.low, level.high)
        depth -= 1
    return depth


@kernel
def hold_most(shop: Shop, lp: Lp, branches: Array) -> int:
    """Fix all but a few of the sizes that lay inside their bounds in the best dive; the depth."""
    inside, depth = 0, 0
    for j in range(len(shop.jobs)):
        inside += lp.variables[j].low < shop.jobs[j].integer < lp.variables[j].high
    free = spread(shop.state, 4.0, 24.0)
    for j in range(len(shop.jobs)):
        size = shop.jobs[j].integer
        if (
            lp.variables[j].low < size < lp.variables[j].high
            and uniform(shop.state) * inside > free
        ):
            narrow(lp, branches[depth], j, size, size)
            branches[depth].other_low = NEVER
            depth += 1
    return depth


@kernel
def commit_to_changeovers(shop: Shop, lp: Lp) -> None:
    """Decide now which jobs with changeovers are made: rounding one to 0 could lengthen a path."""
    for j in range(len(shop.jobs)):
        job = shop.jobs[j]
        small = job.present and job.changes and job.size < job.lot * (uniform(shop.state) - 0.2)
        if small and lp.variables[j].low == 0 and not bridges(shop, j):
            remove_job(shop, j)
    align(shop, lp)
    for j in range(len(shop.jobs)):
        if shop.jobs[j].present and shop.jobs[j].changes:
            variable = lp.variables[j]
            set_bounds(lp, j, max(variable.step, variable.low), variable.high)


@kernel
def make_integer(
    shop: Shop, lp: Lp, branches: Array, slots: Array, cutoff: float, step: float, effort: int
) -> float:
    """Save in `slots` the best whole sizes above `cutoff` that dives of `effort` in all reveal.

    Returns their value, or -NEVER. With no cutoff, a last dive rounds all down rather than
    find nothing. Spoils both the LP and the shop.
    """
    if len(shop.changeovers):
        commit_to_changeovers(shop, lp)
    set_bounds(lp, len(shop.jobs), 0.0, 0.0)
    best, end = -NEVER, lp.state[0].work + shop.state[0].work + effort
    depth, held, backtracks, rule = 0, 0, 0, CHEAPER
    while not shop.halt[0]:
        if depth < len(branches) and converge(shop, lp, cutoff, False, True):
            if branch(shop, lp, branches[depth], rule):
                depth += 1
                continue
            best, cutoff = lp.state[0].value, lp.state[0].value + step
            for j in range(len(shop.jobs)):
                shop.jobs[j].integer = math.floor(lp.variables[j].value + 0.5)
            save(shop, slots)
        backtracks += 1
        depth = backtrack(lp, branches, depth, backtracks > _BACKTRACKS)
        exhausted = depth == 0 and held == 0 and backtracks <= _BACKTRACKS
        if exhausted:
            break
        if lp.state[0].work + shop.state[0].work > end:
            if cutoff > -NEVER or rule == DOWN:
                break
            depth, rule = backtrack(lp, branches, depth, True), DOWN
            continue
        if depth == 0:
            holding = best > -NEVER and uniform(shop.state) < 0.7
            depth = held = hold_most(shop, lp, branches) if holding else 0
            backtracks, rule = 0, NEARER + below(shop.state, 2)
    return best
