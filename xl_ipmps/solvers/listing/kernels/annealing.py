"""The search loop: make a move, time what it changes, and accept it as in simulated annealing."""

import math

from xl_ipmps.scheduling.records import NEVER, NONE, SLACK, Shop
from xl_ipmps.solvers.chance import below, uniform
from xl_ipmps.solvers.compiling import entry, kernel
from xl_ipmps.solvers.listing.kernels.lists import sort_by_start
from xl_ipmps.solvers.listing.kernels.moves import resequence, restore_some, waiting_op
from xl_ipmps.solvers.listing.kernels.records import BEST, KEPT, NOW, WEIGHT, Array, Walk
from xl_ipmps.solvers.listing.kernels.resizing import resize_some
from xl_ipmps.solvers.listing.kernels.retiming import (
    begin,
    energy,
    excess,
    keep,
    retime,
    retime_all,
    undo,
    worth,
)
from xl_ipmps.solvers.listing.kernels.windows import choose_window
from xl_ipmps.solvers.pointers import bare

LATENESS, LOSS, FINISH, FLOW = range(4)
"""The values of `State.lead`."""

_AIMED = 0.65
"""The share of moves that are made on the way to a target."""
_GIVING_WAY = 0.6
_FADING = 0.05


@kernel
def lead_of(totals: Array, lead: int) -> float:
    """The measure that a walk is about."""
    value: float = (totals.lateness, totals.loss, totals.finish, totals.flow)[lead]
    return value


@kernel
def is_better(first: Array, second: Array) -> bool:
    """Whether `first` ranks above `second` by more than rounding, as scores do."""
    own = (first.fault + first.overuse, first.lateness, first.loss, first.finish, first.flow)
    theirs = (
        second.fault + second.overuse,
        second.lateness,
        second.loss,
        second.finish,
        second.flow,
    )
    for k in range(5):
        if abs(own[k] - theirs[k]) > SLACK / 2 + 1e-11 * abs(own[k]):
            return bool(own[k] < theirs[k])
    return False


@kernel
def is_record(walk: Walk) -> bool:
    """Whether the kept solution beats the best. Where moves have a price, that counts too."""
    totals = walk.totals
    if walk.state[0].price > 0 and excess(totals, BEST) < SLACK:
        gains = worth(walk, KEPT, 1.0) < worth(walk, BEST, 1.0) - 1e-7
        return bool(gains and excess(totals, KEPT) < SLACK)
    return is_better(totals[KEPT], totals[BEST])


@kernel
def save_best(shop: Shop, walk: Walk) -> None:
    """Make the kept solution the best."""
    for v in range(len(walk.kept)):
        walk.best_list[v], walk.best_modes[v] = walk.kept[v], shop.ops[v].mode
    for j in range(len(shop.jobs)):
        walk.best_sizes[j] = shop.jobs[j].size
    walk.totals[BEST] = walk.totals[KEPT]
    walk.state[0].found = 1
    walk.state[0].work += len(walk.kept) // 2


@kernel
def list_targets(shop: Shop, walk: Walk) -> None:
    """List the ops that break a limit or, with none, that end a late line or all the work."""
    state, totals = walk.state[0], walk.totals[KEPT]
    faulty, state.targets = totals.fault > SLACK, 0
    last = totals.finish if state.lead == FINISH or excess(walk.totals, KEPT) > SLACK else NEVER
    for position in range(state.since, state.until):
        v = walk.listed[position]
        op, line = shop.ops[v], shop.lines[shop.jobs[shop.ops[v].job].line]
        costly = line.strict if faulty else line.importance + line.late_cost
        late = op.consumers == op.links_end and line.late * costly > 0
        if op.left > 0 and (op.fault > 0 or late or (op.end >= last and not faulty)):
            walk.targets[state.targets] = v
            state.targets += 1
    state.work += (state.until - state.since) // 2


@kernel
def press(shop: Shop, walk: Walk) -> None:
    """Let the pressure rise on lines that stay late, and fade on the others."""
    lines: Array = shop.lines
    state, weight = walk.state[0], walk.totals[WEIGHT]
    for number in range(len(lines)):
        line = lines[number]
        cost = weight.lateness * line.importance + weight.loss * line.late_cost
        wanted = state.urging * cost * 2 * uniform(walk.random) if line.late > 0 else 0.0
        change = _FADING * (wanted - line.pressure)
        line.pressure += change
        walk.totals[NOW].strain += change * line.late
    walk.totals[KEPT].strain = walk.totals[NOW].strain
    state.work += len(lines)


@kernel
def disturb_some(shop: Shop, walk: Walk) -> None:
    """Make one move: mostly on the longest path to an op that costs something."""
    state, random = walk.state[0], walk.random
    aimed = state.targets > 0 and uniform(random) < _AIMED
    target = walk.listed[state.since + below(random, state.until - state.since)]
    target = walk.targets[below(random, state.targets)] if aimed else target
    if state.price > 0 and uniform(random) < 0.25 and restore_some(shop, walk):
        state.payoff = len(shop.ops)
    elif state.until == len(shop.ops) and uniform(random) < state.resizing:
        urgent = aimed and shop.ops[target].left > 0 and uniform(random) < 0.5
        resize_some(shop, walk, waiting_op(shop, walk, target) if urgent else NONE)
        state.payoff = len(shop.ops)
    elif shop.ops[target].left > 0:
        chased = (aimed and shop.ops[target].fault == 0) or uniform(random) < 0.5
        resequence(shop, walk, waiting_op(shop, walk, target) if chased else target)
        state.payoff = walk.position[shop.jobs[shop.ops[target].job].ops_end - 1]


@kernel
def try_move(shop: Shop, walk: Walk) -> bool:
    """One trial, and whether it was accepted. The temperature seeks the wanted acceptance."""
    state, totals = walk.state[0], walk.totals
    begin(walk)
    disturb_some(shop, walk)
    state.work += 40
    if uniform(walk.random) < _GIVING_WAY:
        state.patience = state.typical * uniform(walk.random) ** 2
    if state.high < 0:
        return False
    threshold = energy(walk, KEPT) - state.temperature * math.log(uniform(walk.random))
    recoverable = totals[WEIGHT].fault * excess(totals, KEPT) + state.temperature
    timed = retime(shop, walk, NEVER if state.lead == FINISH else threshold + recoverable)
    accepted = timed and energy(walk, NOW) <= threshold
    worse = lead_of(totals[NOW], state.lead) > lead_of(totals[KEPT], state.lead) + SLACK
    if worse or excess(totals, NOW) > excess(totals, KEPT) + SLACK:
        state.temperature *= 1 + 0.02 * (state.acceptance - accepted)
        state.temperature = max(1e-9, min(state.temperature, 1e18))
    if accepted:
        keep(shop, walk)
    else:
        undo(shop, walk)
    return accepted


@kernel
def visit(shop: Shop, walk: Walk, end: int) -> None:
    """Make trials until the list is due to be sorted again. Fault weighs the more, the longer."""
    state, weight = walk.state[0], walk.totals[WEIGHT]
    count, whole = state.until - state.since, state.until == len(shop.ops)
    accepted, listed_at = 0, -count
    while accepted < (8 + count // 16 if state.window == 0 else state.window // 4):
        if accepted - listed_at > count // 64:
            list_targets(shop, walk)
            listed_at = accepted
        if try_move(shop, walk):
            accepted += 1
            if whole and is_record(walk):
                save_best(shop, walk)
        if state.trial % (100 + count // 5) == 0:
            press(shop, walk)
        weight.fault *= 1.0003 if excess(walk.totals, KEPT) > SLACK else 0.9994
        weight.fault = max(weight.overuse, min(weight.fault, 1e6 * weight.overuse))
        if state.work >= end or walk.halt[0] or has_reached_goal(walk):
            return


@kernel
def has_reached_goal(walk: Walk) -> bool:
    """Whether the best solution is all that the walk is after."""
    best, state = walk.totals[BEST], walk.state[0]
    return bool(lead_of(best, state.lead) <= state.goal and excess(walk.totals, BEST) < SLACK)


@entry
def anneal(shop: Shop, walk: Walk, work: int) -> None:
    """Walk on for about `work` steps."""
    shop, walk = bare(shop), bare(walk)
    state = walk.state[0]
    end, state.until = state.work + work, 0
    while True:
        if state.until < len(shop.ops):
            retime_all(shop, walk)
            if is_record(walk):
                save_best(shop, walk)
        sort_by_start(shop, walk)
        retime_all(shop, walk)
        if is_record(walk):
            save_best(shop, walk)
        if state.work >= end or walk.halt[0] or has_reached_goal(walk):
            return
        if state.window > 0 and uniform(walk.random) > state.resizing:
            list_targets(shop, walk)
            choose_window(shop, walk)
        visit(shop, walk, end)
